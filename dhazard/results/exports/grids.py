"""NetCDF and GeoTIFF."""

from pathlib import Path

import numpy as np
import pyproj
import xarray as xr

from dhazard.findings import InputError
from dhazard.results.exports.layers import REFERENCE_SYSTEM, Picked, first_of, layers_of, notes_on, strips


def write_netcdf(picked: Picked, path: Path) -> None:
    """One flat CF dataset: PGA, PGA_flag and PGA_curve, and so on. SA(0.2) is named SA_0p2."""
    import netCDF4  # noqa: F401

    variables = {"crs": xr.DataArray(np.int8(0), attrs=pyproj.CRS(REFERENCE_SYSTEM).to_cf())}
    for measure, dataset in picked.items():
        name = measure.replace("(", "_").replace(")", "").replace(".", "p")
        for old, new in (("hazard_map", name), ("map_flag", f"{name}_flag"), ("hazard_curve", f"{name}_curve")):
            if old in dataset:
                array = dataset[old].rename(level=f"{name}_level") if "level" in dataset[old].dims else dataset[old]
                texts = {key: each.astype(object) for key, each in array.coords.items() if each.dtype.kind in "TU"}
                variables[new] = array.assign_coords(texts).drop_encoding().assign_attrs(grid_mapping="crs")
    attributes = (
        {"Conventions": "CF-1.11"}
        | notes_on(picked)
        | {key: value for key, value in first_of(picked).attrs.items() if key == "site_class"}
    )
    encoding = {
        name: {"zlib": True, "complevel": 1, "chunksizes": each.data.chunksize}
        for name, each in variables.items()
        if each.ndim
    }
    xr.Dataset(variables, attrs=attributes).to_netcdf(path, engine="netcdf4", encoding=encoding)


def write_geotiff(picked: Picked, path: Path) -> None:
    """Each site is the centre of a pixel, and north is up."""
    import rasterio
    from rasterio.windows import Window

    first = first_of(picked)
    if "site" in first.dims or first["hazard_map"][0, 0].size < 2:
        raise InputError(f"{path.name}: a GeoTIFF needs a grid. Export these sites as .csv, .geojson or .gpkg.")
    lon, lat = first["lon"].to_numpy(), first["lat"].to_numpy()
    steps = [np.ptp(axis) / (axis.size - 1) for axis in (lon, lat) if axis.size > 1]
    width, height = steps[0], steps[-1]
    layers = [layer for dataset in picked.values() for layer in layers_of(dataset)]
    shape = {"width": lon.size, "height": lat.size, "count": len(layers), "dtype": "float32", "nodata": np.nan}
    transform = rasterio.Affine(width, 0, lon[0] - width / 2, 0, -height, lat[-1] + height / 2)
    with rasterio.open(
        path, "w", "GTiff", crs=REFERENCE_SYSTEM, transform=transform, compress="deflate", BIGTIFF="IF_SAFER", **shape
    ) as image:
        image.update_tags(**notes_on(picked))
        for band, layer in enumerate(layers, 1):
            image.set_band_description(band, layer.name)
            image.set_band_unit(band, layer.facts["units"])
            image.update_tags(band, **layer.facts)
        for strip in strips(first["hazard_map"], len(layers)):
            arrays = [each["hazard_map"].isel(strip).to_numpy() for each in picked.values()]
            bands = np.concatenate([each.reshape(-1, *each.shape[2:]) for each in arrays])[:, ::-1]
            image.write(
                bands, window=Window(0, lat.size - strip["lat"].start - bands.shape[1], lon.size, bands.shape[1])
            )
