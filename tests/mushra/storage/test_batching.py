import threading
from concurrent.futures import ThreadPoolExecutor

import pytest

from mushra.storage.batching import Batcher


def test_each_caller_gets_its_own_result_or_its_batchs_failure():
    batches, running = [], threading.Lock()

    def run(jobs):
        assert running.acquire(blocking=False), "two batches at once"
        threading.Event().wait(0.002)
        batches.append(jobs)
        running.release()
        if 100 in jobs:
            raise OSError("disk")
        return [-job for job in jobs]

    batcher = Batcher(run)
    with ThreadPoolExecutor(8) as pool:
        futures = [pool.submit(batcher.submit, job) for job in range(200)]

    assert sorted(job for batch in batches for job in batch) == list(range(200))
    assert max(map(len, batches)) > 1
    failed = next(batch for batch in batches if 100 in batch)
    for job, future in enumerate(futures):
        if job in failed:
            with pytest.raises(OSError, match="disk"):
                future.result()
        else:
            assert future.result() == -job
