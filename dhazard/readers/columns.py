"""Recognise columns however their headers are spelt."""

import re
import unicodedata

_ALIASES = {
    "lon": ["longitude", "long", "lng", "经度", "东经", "震中经度"],
    "lat": ["latitude", "纬度", "北纬", "震中纬度"],
    "name": ["名称", "场点", "场点名称", "sitename"],
    "belt": ["地震带", "地震统计区", "地震带名称"],
    "zone": ["潜在震源区", "潜源", "震源区", "潜源名称"],
    "id": ["编号", "潜源编号", "zoneid"],
    "b": ["bvalue", "b值"],
    "rate": ["annualrate", "年平均发生率", "年发生率", "发生率"],
    "mmin": ["起算震级", "震级下限"],
    "mmax": ["震级上限"],
    "azimuth": ["方位角", "走向", "长轴方向", "长轴走向"],
    "magnitude": ["mag", "m", "震级"],
    "magnitudetype": ["magtype", "mtype", "震级类型"],
    "time": ["datetime", "origintime", "发震时刻", "发震时间", "时间", "时刻"],
    "date": ["origindate", "发震日期", "日期"],
    "year": ["yr", "yyyy", "年", "年份"],
    "month": ["mo", "mon", "月"],
    "day": ["dy", "日"],
    "hour": ["hr", "时"],
    "minute": ["mn", "min", "分"],
    "second": ["sec", "秒"],
    "depth": ["focaldepth", "dep", "深度", "震源深度"],
    "place": ["location", "locationname", "参考位置", "震中位置", "参考地点", "地点"],
    "eventtype": ["事件类型"],
    "intensity": ["烈度"],
    "longaxis": ["ra", "长轴", "长半轴"],
    "shortaxis": ["rb", "短轴", "短半轴"],
    "rupture": ["破裂源"],
    "age": ["距今时间"],
    "error": ["误差"],
    "dip": ["倾角"],
    "sliprate": ["滑动速率"],
    "azimuth2": ["方位角2", "第二方位角"],
    "weight2": ["权重2", "第二权重"],
    "attenuation": ["衰减关系"],
    "easting": ["东坐标"],
    "northing": ["北坐标"],
    "wkt": ["geometry"],
    # As a Shapefile cuts them, to ten letters.
    "upperdepth": ["upperdept"],
    "lowerdepth": ["lowerdept"],
    "dipdirection": ["dipdirect", "倾向"],
    "distribution": ["distributi"],
    "measure": ["imt"],
}
_COLUMN_OF_ALIAS = {alias: column for column, aliases in _ALIASES.items() for alias in aliases}


def plain(text: str) -> str:
    """Text with full-width characters, odd blanks and typographic dashes as their ASCII forms."""
    return re.sub("[\u2010-\u2015\u2212]", "-", unicodedata.normalize("NFKC", text)).strip()


def column_key(header: str) -> str:
    """A header without case, blanks, underscores or a unit in brackets, and with aliases resolved."""
    key = re.sub(r"(?<=.)[(\[].*[)\]]$|[\s_\u200b\ufeff#]", "", plain(header[:200]).lower())
    return _COLUMN_OF_ALIAS.get(key, key)
