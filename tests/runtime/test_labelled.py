import os

import numpy as np
import pytest

import rpnc

pd, xr, da = (pytest.importorskip(name) for name in ("pandas", "xarray", "dask.array"))
SOURCE = "x={$a $b div} y={$a}"


def test_pandas_aligns_and_keeps_its_labels():
    a = pd.Series([2, 6, None], ["p", "q", "r"], dtype="Int64")
    x, _ = rpnc.compile(SOURCE, "plotl")(a, pd.Series([3.0, 1.0], ["q", "p"]))
    pd.testing.assert_series_equal(x, pd.Series([2, 2, np.nan], ["p", "q", "r"], name="x"))
    frame = pd.DataFrame({"u": [1.0, 2.0]}, [7, 9])
    pd.testing.assert_frame_equal(rpnc.compile("a * 2", "python")(frame), frame * 2)


def test_xarray_broadcasts_by_name():
    a, b = (
        xr.DataArray([2.0, 4.0], {"t": [10, 20]}),
        xr.DataArray([1.0, 2.0, 4.0], {"z": [0, 5, 9]}),
    )
    function = rpnc.compile(SOURCE, "plotl")
    xr.testing.assert_identical(function(a, b)[0], a / b)
    lazy = function(a.chunk(1), b)[0]
    assert isinstance(lazy.data, da.Array)
    xr.testing.assert_identical(lazy.compute(), a / b)


def test_dask_is_lazy():
    def explode(block):
        raise AssertionError("computed too early")

    a = da.ones(4, chunks=2).map_blocks(explode, meta=np.empty(0))
    assert rpnc.compile(SOURCE, "plotl")(a, 2)[0].chunks == ((2, 2),)
    with pytest.raises(rpnc.UsageError, match="depend on each other"):
        rpnc.compile("$s $a add dup set($s)", "plotl")(a=a)


def test_dask_keeps_complex_results():
    a = da.from_array(np.array([4.0, -4.0]), chunks=1)
    assert rpnc.compile("sqrt(a)", "wrspice")(a).compute().tolist() == [2, 2j]


@pytest.mark.skipif(not os.path.exists("/proc/self/maps"), reason="it looks into Linux's /proc")
def test_on_a_cluster():
    distributed = pytest.importorskip("distributed")
    options = {
        "n_workers": 2,
        "threads_per_worker": 1,
        "host": "127.0.0.1",
        "dashboard_address": None,
    }
    with (
        distributed.LocalCluster(processes=True, **options) as cluster,
        distributed.Client(cluster) as client,
    ):
        a = da.arange(400_000, chunks=10_000)
        x, y = rpnc.compile(SOURCE, "plotl", backend="native")(a, a % 2)
        assert client.compute([da.nansum(x), da.isnan(y).sum()], sync=True) == [200_000**2, 200_000]
        workers = dict(client.run(lambda: (os.getpid(), open("/proc/self/maps").read())).values())  # noqa: SIM115
    assert len(workers.keys() - {os.getpid()}) == 2
    assert all(os.environ["RPNC_CACHE_DIR"] in maps for maps in workers.values()), (
        "each runs native code"
    )
