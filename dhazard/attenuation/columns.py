"""The columns of a table of attenuation coefficients."""

from dhazard.readers.columns.vocabulary import Column, Vocabulary

COEFFICIENTS = Vocabulary(
    "Attenuation coefficients",
    (
        Column("measure", "PGA, PGV, SA(period) or intensity", "imt"),
        Column("axis", "long, short or mean"),
        Column("log", "ln or lg"),
        Column("unit", "The unit of the motion", hint="unit|单位"),
        *(Column(name, "A coefficient") for name in "ABCD"),
        *(Column(name, "A coefficient", typical=(-2, 2)) for name in "EFG"),
        Column("sigma", "The standard deviation", fallbacks="σ"),
        Column("sigma_slope", "Its change with magnitude"),
        Column("sigma_min", "Its least value"),
        Column("up_to", "The largest magnitude for which the row holds", hint="mmax|maxmag", typical=(5, 10)),
        Column("reverse", "The term for reverse faults"),
        Column("distance", "epicentral or rupture", typical="^(rupture|rrup|hypo|rjb)"),
        Column("magnitude_type", "The scale of M", fallbacks="magtype 震级类型", typical="^M[wsl]$"),
        Column(
            "ground", "The site class of the motion: I0, I1 (bedrock), II, III or IV", fallbacks="site_class 场地类别"
        ),
    ),
    required="measure axis log A B C D sigma",
    harmless="misfit",
)

TWO_SEGMENTS = Vocabulary(
    "Attenuation coefficients in two segments",
    (
        Column("period", "Seconds, or PGA or PGV", fallbacks="t imt measure 周期"),
        Column("region", "The region, perhaps with the axis", fallbacks="地区 分区 区域"),
        Column("axis", "long or short; 长轴 or 短轴", fallbacks="轴向 方向 轴", typical="长轴|短轴|^long|^short"),
        *(Column(name, "A coefficient") for name in ("A1", "B1", "A2", "B2", "C", "D", "E")),
        Column("sigma", "The standard deviation of lg Y", fallbacks="σ sigma_lg sd 标准差"),
    ),
    required="A1 B1 A2 B2 C D E sigma",
)
