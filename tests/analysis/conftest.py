import pytest
import scipy.linalg  # noqa: F401  Its own BLAS must be loaded before it can be limited.
from threadpoolctl import threadpool_limits


@pytest.fixture(autouse=True, scope="package")
def one_thread():
    """The matrices are small, and BLAS threads that wait for a busy core burn time."""
    with threadpool_limits(1):
        yield
