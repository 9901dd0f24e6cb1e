"""The installed `bench` script."""

import gc


def launch(name: str = "bench") -> int:
    # Importing numba makes a million objects that live to the end. Searching them for cycles,
    # at start-up and again at exit, takes longer than solving a small instance.
    gc.set_threshold(200_000)
    try:
        from .main import main

        return main(name=name)
    except KeyboardInterrupt:
        return 130
    finally:
        gc.freeze()
