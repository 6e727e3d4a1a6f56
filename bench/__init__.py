"""Whole-process benchmarks beside the peers found on PATH. Run `python3 -m bench [SUITE...]`."""
