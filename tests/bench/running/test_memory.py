"""What counts toward a run's memory."""

from srflp.bench.running import memory


def test_kernels_that_load_in_mid_run_count_as_resting_memory(monkeypatch):
    process = {"bytes": 100}
    monkeypatch.setattr(memory, "_bytes", lambda: process["bytes"])
    scales, seen = memory._Scales(), []
    for news, growth in (("", 5), ("paused", 80), ("compiling", 20), ("resumed", 3)):
        scales.heed(news)
        process["bytes"] += growth
        seen.append(scales.bytes())
    assert seen == [5, 5, 5, 8]
