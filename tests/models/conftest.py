import pytest


@pytest.fixture(params=["numba", "numpy"], scope="module")
def backend(request):
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("HECORE_BACKEND", request.param)
        yield request.param
