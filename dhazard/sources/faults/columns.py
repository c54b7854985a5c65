"""The properties of a fault, under our names and those of published databases."""

from dhazard.readers.columns.vocabulary import KILOMETRES, Column, Vocabulary
from dhazard.readers.shapes.reading import LABELS

_MM_A_YEAR = {
    length + time: size / years
    for length, size in {"mm": 1, "cm": 10, "m": 1000, "毫米": 1, "厘米": 10}.items()
    for time, years in {"a": 1, "y": 1, "yr": 1, "year": 1, "年": 1, "ka": 1000, "kyr": 1000, "ky": 1000}.items()
}
COMPONENTS = ("strike_slip_rate", "dip_slip_rate", "shortening_rate", "extension_rate", "vertical_rate")
_ANY_RATE = " ".join(["slip_rate", "rate", *COMPONENTS])


def _component(name: str, meaning: str, fallbacks: str, hint: str) -> Column:
    return Column(name, meaning, "", fallbacks, hint, unless="slip_rate rate", units=_MM_A_YEAR)


# A Shapefile cuts names to ten letters, so those forms are listed too.
FAULTS = Vocabulary(
    "Faults",
    (
        *LABELS,
        Column(
            "dip",
            "Degrees",
            "倾角",
            "average_dip average_di avg_dip dip_angle dip_pref dip_deg 断层倾角",
            "dip|倾角",
            (5, 90),
        ),
        Column(
            "dip_direction",
            "Degrees, or a compass point",
            "dipdirect 倾向",
            "dip_dir dip_azimuth dip_az 断层倾向",
            "dip.*(dir|az)|倾向",
            "^[NSEW]{1,3}$|^(north|south|east|west)|^[北南东西]{1,3}$|^(9\\d|[123]\\d\\d)(\\.\\d+)?$",
        ),
        Column(
            "rake",
            "Degrees",
            "",
            "average_rake average_ra avg_rake rake_pref rake_deg 滑动角",
            "rake|滑动角",
            (-180, 180),
            " ".join(["slip_type", *COMPONENTS]),
        ),
        Column(
            "slip_type",
            "Such as reverse, normal or sinistral; it gives the rake",
            "",
            "slip_sense sense kinematics mechanism fault_type style 断层性质 活动性质 断裂性质 运动性质 性质 type",
            typical="reverse|thrust|normal|strike|dextral|sinistral|走滑|逆断|逆冲|正断",
            unless="rake",
        ),
        Column(
            "upper_depth",
            "The depth of the top edge, in km",
            "upperdept",
            "upper_seis_depth upper_seis upper_seismo_depth usd top_depth min_depth ztor 上界深度 顶部深度",
            "(up|top|min).*dep",
            (0, 5),
            units=KILOMETRES,
        ),
        Column(
            "lower_depth",
            "The depth of the bottom edge, in km",
            "lowerdept",
            "lower_seis_depth lower_seis lower_seismo_depth lsd bottom_depth max_depth locking_depth 下界深度 "
            "底部深度 孕震深度",
            "dep|深",
            (5, 100),
            units=KILOMETRES,
        ),
        Column(
            "slip_rate",
            "The net slip rate on the fault plane, in mm a year",
            "滑动速率",
            "net_slip_rate net_slip_r net_slip slip_rate_pref sr_pref 净滑动速率 总滑动速率",
            "slip|rate|^sr|速率",
            (0, 100),
            _ANY_RATE,
            _MM_A_YEAR,
        ),
        _component(
            "strike_slip_rate",
            "Its part along the strike; dextral is positive",
            "strike_sli dextral_rate dextral_ra ss_rate horizontal_rate horizontal_slip_rate 走滑速率 水平滑动速率 "
            "水平速率",
            "strikeslip|dextral|sinistral|lateral|走滑",
        ),
        _component(
            "dip_slip_rate", "Its part up the dip; reverse is positive", "dip_slip_r ds_rate 倾滑速率", "dipslip"
        ),
        _component(
            "shortening_rate", "Horizontal, across the fault", "shortening convergence_rate 缩短速率", "short|缩短"
        ),
        _component(
            "extension_rate", "The same, with the opposite sign", "extension extension_r 拉张速率 伸展速率", "exten"
        ),
        _component(
            "vertical_rate",
            "Vertical, across the fault",
            "vert_sep_rate vert_sep_r vert_slip_rate vertical_slip_rate throw_rate uplift_rate 垂直滑动速率 "
            "垂直滑动速速率 垂直速率 垂向速率 垂向滑动速率",
            "vert|^throw|uplift|垂[直向]",
        ),
        Column(
            "rate",
            "In place of a slip rate: earthquakes a year",
            "annualrate 年平均发生率 年发生率 发生率",
            unless=_ANY_RATE,
        ),
        Column("distribution", "The distribution of magnitudes", "distributi", "mfd"),
        Column(
            "magnitude",
            "The characteristic magnitude",
            "mag m 震级",
            "mchar char_mag 特征震级",
            "mag|^mw|震级",
            (5, 9.5),
            "mmax",
        ),
        Column("sigma", "Its standard deviation"),
        Column("half_width", "Where its distribution is cut"),
        Column("b", "The b of lg N = a − b M", "bvalue b值"),
        Column("mmin", "The smallest magnitude kept", "起算震级 震级下限"),
        Column("mmax", "The largest magnitude", "震级上限", hint="max.*m(ag|w)|m(ag|w).*max|最大震级"),
        Column("floating", "Whether a rupture is only as large as its magnitude needs"),
    ),
    sheet="fault|断层|断裂",
    harmless="^(average|avg)?strike$|走向|^ltype$|^catalogname$|^(hw|fw)$|movement|年龄|时代|破裂带",
)
