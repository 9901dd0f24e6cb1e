# Run inside fresh namespaces. A scheduler and the commands stay here. The worker gets a network of
# its own behind a virtual cable, and an empty folder in place of $JOB.
set -eu
ip link set lo up
unshare --net --mount sh -c '
    mount -t tmpfs none "$JOB"
    ip link set lo up
    until ip link show far >/dev/null 2>&1; do sleep 0.05; done
    ip address add 10.77.0.2/24 dev far
    ip link set far up
    cd "$JOB"
    TMPDIR=$JOB exec "$PYTHON" -m distributed.cli.dask_worker tcp://10.77.0.1:8786 \
        --host 10.77.0.2 --nthreads 1 --no-nanny --no-dashboard' >&2 &
far=$!
while [ "$(readlink /proc/$far/ns/net)" = "$(readlink /proc/self/ns/net)" ]; do sleep 0.05; done
ip link add near type veth peer name far netns $far
ip address add 10.77.0.1/24 dev near
ip link set near up
cd "$JOB"
"$PYTHON" -m distributed.cli.dask_scheduler --host 10.77.0.1 --port 8786 --no-dashboard \
    --dashboard-address 127.0.0.1:0 >&2 &

bench() { "$PYTHON" -m srflp "$@" --scheduler tcp://10.77.0.1:8786 --json; }
bench solve plant.json --checkpoint saved --certificate proof.json "$@"
bench compare plant.json --methods dp,star --out runs
