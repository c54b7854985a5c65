"""Write a zoned job with Sadigh's relation as OpenQuake input: an area source of point ruptures for each zone."""

import json
import tomllib

import pandas as pd

import dhazard

NRML = '<nrml xmlns="http://openquake.org/xmlns/nrml/0.5" xmlns:gml="http://www.opengis.net/gml">{}</nrml>'
REGION = "Active Shallow Crust"
SOURCE = """<areaSource id="{name}" name="{name}">
<areaGeometry>
<gml:Polygon><gml:exterior><gml:LinearRing><gml:posList>{corners}</gml:posList></gml:LinearRing></gml:exterior></gml:Polygon>
<upperSeismoDepth>0</upperSeismoDepth><lowerSeismoDepth>30</lowerSeismoDepth>
</areaGeometry>
<magScaleRel>PointMSR</magScaleRel><ruptAspectRatio>1</ruptAspectRatio>
<incrementalMFD minMag="{first}" binWidth="{step}"><occurRates>{rates}</occurRates></incrementalMFD>
<nodalPlaneDist><nodalPlane probability="1" strike="0" dip="90" rake="0"/></nodalPlaneDist>
<hypoDepthDist><hypoDepth probability="1" depth="{depth}"/></hypoDepthDist>
</areaSource>"""
SETTINGS = """[general]
calculation_mode = classical
sites_csv = sites.csv
source_model_file = sources.xml
gsim = SadighEtAl1997
reference_vs30_value = 800
investigation_time = 1
intensity_measure_types_and_levels = {{"PGA": {levels}}}
truncation_level = {truncation}
maximum_distance = {reach}
area_source_discretization = 10
width_of_mfd_bin = {step}
rupture_mesh_spacing = 5
export_dir = .
"""


def write_peer_job(job, sites, levels, folder, extra=""):
    """`sites` is a DataFrame of lon and lat. Returns the path of the job file."""
    settings = tomllib.loads(job.read_text())
    hazard, source = settings["hazard"], settings["sources"]["zoning"]
    step, depth = source["magnitude_step"], source["depth"]
    features = json.loads(job.with_name(source["zones"]).read_text())["features"]
    rings = {each["properties"]["id"]: each["geometry"]["coordinates"] for each in features}
    sources = []
    for name, rows in pd.DataFrame(dhazard.rates(job)).groupby("zone"):
        (ring,) = rings[name]  # An area source has no holes.
        by_bin = rows.set_index(((rows["mlow"] - rows["mlow"].min()) / step).round().astype(int))["annual_rate"]
        rates = " ".join(map(str, by_bin.reindex(range(by_bin.index.max() + 1), fill_value=0)))
        corners, first = " ".join(f"{lon} {lat}" for lon, lat in ring[:-1]), rows["mlow"].min() + step / 2
        sources.append(SOURCE.format(name=name, corners=corners, first=first, step=step, rates=rates, depth=depth))

    folder.mkdir()
    group = f'<sourceGroup tectonicRegion="{REGION}">{"".join(sources)}</sourceGroup>'
    (folder / "sources.xml").write_text(NRML.format(f'<sourceModel name="zones">{group}</sourceModel>'))
    sites.to_csv(folder / "sites.csv", index=False)
    # OpenQuake limits the distance to the rupture, and dhazard that to the epicentre.
    reach = (hazard["max_distance"] ** 2 + depth**2) ** 0.5
    text = SETTINGS.format(levels=levels.tolist(), truncation=hazard["truncation"], reach=reach, step=step)
    (folder / "job.ini").write_text(text + extra)
    return folder / "job.ini"
