"""Starts the command, with settings that must precede its imports."""

import gc
import os


def run() -> None:
    # The matrices are small, and several workbooks take a core each.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # A workbook is many small objects that stay, so collecting often only costs time.
    gc.set_threshold(200_000)
    from xlrel_workbooks._cli import main

    main(prog_name="xlrel")


if __name__ == "__main__":
    run()
