"""Two processes, for measurements that count calls or CPU time."""

from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context


def two_cores():
    return ProcessPoolExecutor(2, get_context("spawn"))
