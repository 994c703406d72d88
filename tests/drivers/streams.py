"""Made-up streams of every driver, and ways to decode them."""

from dataclasses import dataclass, field
from datetime import datetime

from gravlogger_drivers import Decoder, Doubt, Fix, Reading, Skipped, make_driver


def decode(kind, data, **options):
    decoder = Decoder(make_driver(kind, options))
    return decoder.feed(data.encode() if isinstance(data, str) else data) + decoder.finish()


def only(record_type, records):
    return [record for record in records if isinstance(record, record_type)]


def readings(kind, data, **options):
    return only(Reading, decode(kind, data, **options))


def doubts(kind, data, **options):
    return only(Doubt, decode(kind, data, **options))


def reasons(kind, data, **options):
    return [record.reason for record in only(Skipped, decode(kind, data, **options))]


def values(records):
    """What must never be wrong, in a form that can be compared although it holds NaN."""
    return [
        repr((r.latitude, r.longitude, r.height_m))
        if isinstance(r, Fix)
        else repr((r.station, r.time_s, r.meter_value, r.value_mgal, r.dial_cu))
        for r in only(Reading | Fix, records)
    ]


def utc(text):
    return datetime.fromisoformat(text + "+00:00").timestamp()


def sentence(body):
    checksum = 0
    for byte in body.encode():
        checksum ^= byte
    return f"${body}*{checksum:02X}\r\n"


def gga(time, quality=4, height="120.500"):
    return sentence(f"GNGGA,{time},4730.0000,N,00815.0000,W,{quality},12,0.8,{height},M,47.2,M,,")


def gst(time, height_sd="0.030"):
    return sentence(f"GNGST,{time},1.0,0.02,0.01,10.0,0.012,0.015,{height_sd}")


def askania_line(number, micrometer, galvanometer, range_number=1):
    return sentence(
        f"GSASK,{number},{micrometer:.4f},{galvanometer:.2f},{range_number},1.0,-2.0,12.1"
    )


def cg5_header(gmt_diff="-2.0", longitude="28.3000000 E", tide="YES"):
    return (
        "\r\n/\tCG-5 SURVEY\r\n/\tSurvey name:   \ttest\r\n/\tInstrument S/N:\t0412\r\n"
        "/\tDate:          \t2021/ 3/30\r\n/\tTime:          \t08:00:00\r\n"
        f"/\tLONG:        \t{longitude}\r\n/\tLAT:         \t25.6000000 S\r\n"
        f"/\tGMT DIFF.:   \t{gmt_diff} \r\n"
        + (f"/\tCG-5 OPTIONS\r\n/\tTide Correction:    {tide}\r\n" if tide else "")
    )


def cg5_row(minute=0, gravity=3100.25, station=17, line=1, duration=60, day="2021/03/30"):
    return (
        f"{line:10.7f} {station:11.7f}    0.0000   {gravity:8.3f} 0.031    0.2   -1.7 -2.33 0.050 "
        f"{duration:3}   0 09:{minute:02}:00     44253.37440    0.0000  {day}\r\n"
    )


CG6_HEADER = (
    "/\t\tCG-6 Survey\r\n/\t\tInstrument Serial Number:\t000000020010123\r\n/\r\n"
    "/Station\tDate\tTime\tCorrGrav\tLine\tStdDev\tStdErr\tRawGrav\tX\tY\tSensorTemp\tTideCorr\t"
    "TiltCorr\tTempCorr\tDriftCorr\tMeasurDur\tInstrHeight\tLatUser\tLonUser\tElevUser\tLatGPS\t"
    "LonGPS\tElevGPS\tCorrections[drift-temp-na-tide-tilt]\r\n"
)


def cg6_row(minute=0, gravity=4000.5, station="P107", added=-1.84, flags="11011", gps="47.500100"):
    """Tide 0.05, tilt 0.01, temperature 0.1 and drift -2 add up to -1.84."""
    return (
        f"{station}\t2021-03-30\t09:{minute:02}:00\t{gravity:.4f}\t1\t0.0155\t0.0020\t"
        f"{gravity - added:.4f}\t1.5\t-2.5\t0.7500\t0.0500\t0.0100\t0.1000\t-2.0000\t60\t0.210\t"
        f"47.500000\t-8.250000\t120.50\t{gps}\t-8.250100\t125.0\t{flags}\r\n"
    )


CG3_HEADER = (
    "-" * 79 + "\r\nSCINTREX V7.2       AUTOGRAV / Field Mode          R7.21\r\n"
    "                                                        Ser No:    9408267.\r\n"
    "Line:      0.  Grid:      0.   Job:      1.  Date: 99/03/30  Operator:       1.\r\n"
    "GCAL.2:                     0.0                 Deg.Lat.:             -12.5\r\n"
    "TEMPCO.:                -0.1343 mGal/mK         Deg.Long.:            70.25\r\n"
    "Drift const.:             0.2629                GMT Difference:            0.hr\r\n"
    "Drift Correction Start  Time: 11:26:57          Cal.after x samples:         12\r\n"
    '                        Date: 98/12/05          On-Line Tilt Corrected = "*"\r\n'
    + "-" * 79
    + "\r\nStation  Grav.     SD.   Tilt x  Tilt y    Temp.    E.T.C.  Dur  # Rej     Time\r\n"
)


def cg3_row(minute=0, gravity=5000.125):
    return (
        f"   112. {gravity:.4f}* 0.016     1.2    -0.    0.43    0.050     64     0  "
        f"09:{minute:02}:00\r\n"
    )


def burris_row(minute=0, feedback=1.5):
    return (
        f"rg137 abc B44 2021/03/30 09:{minute:02}:00 {2769.03 + feedback:.3f} 2800 {feedback:.3f} "
        "0.05 0.005 -0.025 -0.009 0 1600 35.142072 -106.669613\r\n"
    )


LYNX_HEADER = "/ CG-6 Gravity Survey\r\n/ Meter: 012\r\n/ Station: north 1\r\n/ Column Headers:\r\n"


def lynx_row(minute=0, gravity=1500.25):
    return (
        f"2021  3 30  9 {minute:2}  0 500 47.5 -8.25 120.5 {gravity - 7.06:.4f} {gravity:.4f} 1.5 "
        "-2.5 61.3 93 91 31 0.008 0.05 0.002 7.0 0.0 47.5001 -8.2501 1 12 0.8 125.0 -21.0 -0.003 "
        "128\r\n"
    )


@dataclass
class Stream:
    kind: str
    rows: list[str]
    header: str = ""
    options: dict = field(default_factory=dict)
    checksummed: bool = False

    @property
    def data(self):
        return (self.header + "".join(self.rows)).encode()

    def decoder(self):
        return Decoder(make_driver(self.kind, self.options))


ASKANIA = {"scale_constant_mgal": 8.0, "galvanometer_divisions_per_mgal": 20.0}
_N = range(10)
STREAMS = {
    "aliod": Stream(
        "aliod", [f"$G191,{-12.345 - n / 1e3:+09.3f},+003.0,-008.0,12.4,51.2\r\n" for n in _N]
    ),
    "aliod_short_prefix": Stream(
        "aliod", [f"G:{-12.345 - n / 1e3:+09.3f},+003.0,-008.0,12.4,51.2\n" for n in _N]
    ),
    "askania": Stream(
        "askania", [askania_line(n, 41.25, n - 4.5) for n in _N], "", ASKANIA, checksummed=True
    ),
    "voltmeter": Stream(
        "voltmeter", [f"{-0.123 - n / 1e3:+.8E}\r\n" for n in _N], "", {"mgal_per_volt": 2}
    ),
    "line": Stream(
        "line",
        [sentence(f"XG,{n},{1234.5 + n}") for n in _N],
        options={"fields": "skip*2,gravity", "checksum": "xor"},
        checksummed=True,
    ),
    "nmea": Stream(
        "nmea",
        [line for n in range(5) for line in (gga(f"09000{n}", 4, f"12{n}.5"), gst(f"09000{n}"))],
        checksummed=True,
    ),
    "cg3": Stream("cg3", [cg3_row(n, 5000.125 + n / 1e3) for n in _N], CG3_HEADER),
    "cg5": Stream("cg5", [cg5_row(n, 3100.25 + n / 1e3) for n in _N], cg5_header()),
    "cg6": Stream("cg6", [cg6_row(n, 4000.5 + n / 1e3) for n in _N], CG6_HEADER),
    "cg6_lynx": Stream("cg6_lynx", [lynx_row(n, 1500.25 + n / 1e3) for n in _N], LYNX_HEADER),
    "burris": Stream("burris", [burris_row(n, 1.5 + n / 1e3) for n in _N]),
}
