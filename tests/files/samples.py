"""Small made-up files of each kind, for tests and as the fuzzer's first inputs."""

REPORT = """Micro-g LaCoste g Processing Report
Project Name: Test

Station Data
Name: Pier 2
Lat:  47.50000 Long: -8.25000 Elev: 412.00 m
Transfer Height: 130.00 cm
Gradient: -2.500 µGal/cm

Processing Results
Gravity:   980123456.78 µGal
Measurement Precision:  0.30 µGal
Total Uncertainty: 2.10 µGal

Gravity Corrections
Transfer Height: -1.50 µGal

Uncertainties
Gradient: -0.020 µGal (0.030 µGal/cm)
"""

_AMPLITUDES = "".join(f"{number:7.2f}" for number in range(1, 12)) + "\n"
_PHASES = "".join(f"{-100.5 - number:6.1f}" for number in range(1, 12)) + "\n"
BLQ = f"""$$ Ocean loading gravity+tilt
$$ AMPLITUDES (nm/s2 / nrad / nrad )
$$ END HEADER
  PIER
$$ PIER,   GRAV TILT  lon/lat:  355.5000  -39.5000 12.000
{_AMPLITUDES * 3}{_PHASES * 3}$$ END TABLE
"""

TSF = """[TSF-file] v01.0
[UNDETVAL] 9999.999
[TIMEFORMAT]
DATETIME
[CHANNELS]
  Vault:Tide model:WDD
  Vault:gPhone 54:Gravity
  Vault:gPhone 54:Pressure
[UNITS]
  nm/s^2
  uGal
  hPa
[DATA]
2024 03 14  08 00 00  -6.0e+002 100.0 1003.0
2024 03 14  08 00 10  -6.0e+002 9999.999 1003.0
2024 3 14 8 0 20 -6.0e+002 300.0 9999.999
"""

BURRIS = """N1 me B7 2024/03/14 08:00:00 2500.1 2500 1.15 -0.05 0 0 0 0 400 47.5 8.25
N2 me B7 2024/03/14 08:30:00 2501.1 2500 2.14 -0.04 0 0 0 0 390 47.51 8.26
"""

CG5 = """/\tCG-5 SURVEY
/\tInstrument S/N:\t40001
/\tDate:          \t2024/ 3/14
/\tLONG:        \t8.2500000 E
/\tLAT:         \t47.5000000 N
/\tGMT DIFF.:   \t-1.0
/\tCG-5 OPTIONS
/\tTide Correction:    YES
/\tNote:   \tN1 46.5
/--LINE--STATION--ALT.--GRAV.--SD.-TILTX-TILTY-TEMP-TIDE-DUR-REJ-TIME-DEC.TIME+DATE-TERRAIN-DATE
 0.0 7.0000000 0.0 4100.118 0.025 -2.0 -4.5 0.49 0.066  60 0 09:00:00 45334.374 0.0 2024/03/14
 0.0 7.0000000 0.0 4100.119 0.021 -2.1 -4.4 0.49 0.065  60 0 09:01:07 45334.375 0.0 2024/03/14
"""

CG6_HEADER = (
    "/\t\tCG-6 Survey\n/\t\tInstrument Serial Number:\t000000024010001\n"
    "/Station\tDate\tTime\tCorrGrav\tLine\tStdDev\tStdErr\tRawGrav\tX\tY\tSensorTemp\tTideCorr\t"
    "TiltCorr\tTempCorr\tDriftCorr\tMeasurDur\tInstrHeight\tLatUser\tLonUser\tElevUser\tLatGPS\t"
    "LonGPS\tElevGPS\tCorrections[drift-temp-na-tide-tilt]\n"
)


def cg6_row(station, day, clock, raw_mgal, latitude=47.5):
    return (
        f"{station}\t{day}\t{clock}\t{raw_mgal + 0.0501:.4f}\t0\t0.0155\t0.0020\t{raw_mgal:.4f}\t"
        f"-2.8\t1.4\t-0.4100\t0.0500\t0.0001\t0.0000\t0.0000\t60\t0.210\t{latitude:.6f}\t8.250000\t"
        f"400.00\t{latitude:.6f}\t8.250000\t402.1\t11011\n"
    )


CG6 = CG6_HEADER + "".join(cg6_row("N1", "2024-03-14", f"08:0{n}:00", 4100.1) for n in range(3))
