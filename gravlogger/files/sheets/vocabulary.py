"""The columns that we know, under our name, with the other names that people give them.

Spellings are in lower case, without blanks, punctuation, accents or unit. Those after a ``|``
count only where the table has none of the earlier ones.
"""

from gravlogger.files.sheets import units

_ERRORS = "sd std stddev stdev sigma error err uncertainty unc se stderr accuracy precision rms"


def _errors_of(quantities: str) -> str:
    return " ".join(
        f"{quantity}{error} {error}{quantity}"
        for quantity in quantities.split()
        for error in _ERRORS.split()
    )


TEXT_COLUMNS = {
    "station": """station stationid stationname stationno stationnumber stationnr stationcode stn
        stnid stnno stnname sta staid stat site siteid sitename sitecode siteno estacion estacao
        stazione stacja станция пункт 点号 测点 | point pointid pointname pointno pointnumber
        pt ptid pnt punkt punktnummer messpunkt punto ponto benchmark bm mark точка | name nom
        nombre nome location label | id code | no nr number""",
    "meter": """meter meterid metername meterno meternumber metersn meterserial gravimeter
        gravitymeter gravimetre gravimetro instrument instrumentid instrumentsn instr прибор
        гравиметр | serial serialnumber serialno sn""",
    "run": "run runid runno runname | loop loopid loopno loopnumber loopname circuit рейс",
    "grid_line": "line lineno lineid profile traverse",
    "state": "state",
    "hammer": "hammer hammerzones",
    "epsg": "epsg epsgcode crs srid",
    "latitude_side": "ns lathemisphere latitudehemisphere lathem latdir latns latref",
    "longitude_side": "ew lonhemisphere longitudehemisphere lonhem londir lonew longdir lonref",
}
TIME_COLUMNS = {
    "time": """time datetime dateandtime timestamp timeofday obstime readingtime observationtime
        zeit uhrzeit heure hora ora время 时间 | utc gmt ut localtime localdatetime epoch
        hhmm hhmmss | starttime t""",
    "posix_time": "unixtime unixtimestamp posixtime unix posix",
    "date": "date obsdate surveydate observationdate localdate datum fecha дата 日期 | data",
    "year": "year yr yyyy yy jahr annee ano год",
    "month": "month mon mo monat mois mes месяц",
    "day": "day dd dayofmonth tag jour dia день",
    "day_of_year": "doy dayofyear julianday jday",
    "hour": "hour hours hr hrs hh stunde час",
    "minute": "minute minutes min mins mi mn минута",
    "second": "second seconds sec secs ss sekunde",
    "timezone": "timezone tz utcoffset",
}
FLAG_COLUMNS = {
    "base": "base isbase basestation | fixed isfixed control isdatum",
    "planned": "planned",
    "tare": "tare",
    "new_occupation": "newoccupation newsetup",
    "used": "used active use include included enabled keep",
    "rejected": "rejected reject exclude excluded ignore disabled",
}
NUMBER_COLUMNS = {
    "reading_mgal": (
        "readingmgal meterreadingmgal calibratedreading | mgal milligal milligals",
        units.GRAVITY,
    ),
    "dial": (
        """dial dialreading dialvalue counter counterreading countervalue counterunits | cu
        dialsetting""",
        units.DIAL,
    ),
    "reading": (
        """reading meterreading gravimeterreading instrumentreading rawreading gravityreading rdg
        ablesung lecture lectura leitura lettura отсчет 读数 | value obs observation observed raw
        measurement messwert""",
        units.GRAVITY | units.DIAL,
    ),
    "meter_value": ("metervalue", {}),
    "feedback_mgal": ("feedback feedbackcorrection feedbackvalue fb", units.GRAVITY),
    "known_gravity_mgal": (
        """knowngravity knowng absolutegravity absgravity absg gabs basegravity basevalue
        referencegravity refgravity""",
        units.GRAVITY,
    ),
    "gravity_mgal": (
        """gravity | g grav obsg gobs obsgrav obsgravity observedgravity observedg gravityvalue
        gvalue schwere gravedad gravidade gravite pesanteur | relativegravity relg grel""",
        units.GRAVITY,
    ),
    "gravity_sd_mgal": (_errors_of("gravity g grav"), units.GRAVITY),
    "sd_mgal": (
        f"""sd | {_errors_of("reading")} se stderr standarderror | std stddev stdev sigma
        standarddeviation error err uncertainty unc totaluncertainty""",
        units.GRAVITY,
    ),
    "tide_mgal": (
        "tide tidecorr tidecorrection tidalcorrection earthtide earthtidecorrection etc",
        units.GRAVITY,
    ),
    "instrument_height_m": (
        """instrumentheight instrheight instheight insthgt instht meterheight sensorheight
        heightofinstrument | hi ih hinst tripodheight""",
        units.LENGTH,
    ),
    "pressure_hpa": (
        "pressure airpressure atmosphericpressure barometricpressure press baro luftdruck",
        units.PRESSURE,
    ),
    "latitude": (
        "latitude lat breite latitud latitudine широта 纬度 | phi gpslat gpslatitude",
        units.LATITUDE,
    ),
    "longitude": (
        """longitude lon long lng lange laenge longitud longitudine долгота 经度 | lambda gpslon
        gpslong gpslongitude""",
        units.LONGITUDE,
    ),
    "latitude_minutes": ("latmin latitudemin latminutes latitudeminutes latm", {}),
    "latitude_seconds": ("latsec latitudesec latseconds latitudeseconds", {}),
    "longitude_minutes": ("lonmin longmin longitudemin lonminutes longitudeminutes lonm", {}),
    "longitude_seconds": ("lonsec longsec longitudesec lonseconds longitudeseconds", {}),
    "easting": ("easting eastings east utme utmeast utmeasting utmx rechtswert | e", units.LENGTH),
    "northing": (
        "northing northings north utmn utmnorth utmnorthing utmy hochwert | n",
        units.LENGTH,
    ),
    "x": ("x xcoord xcoordinate pointx", units.LENGTH),
    "y": ("y ycoord ycoordinate pointy", units.LENGTH),
    "height_m": (
        """orthometricheight heightorthometric orthoheight orthheight hortho | elevation elev ele
        altitude alt stationheight stationelevation hohe hoehe altura altitud elevacion cota quota
        высота 高程 | height hgt ht | h z rl""",
        units.LENGTH,
    ),
    "height_ellipsoidal_m": (
        """heightellipsoidal ellipsoidalheight ellipsoidheight heightellipsoid ellheight ellipheight
        ellht hell hellipsoidal hae elevationellipsoidal""",
        units.LENGTH,
    ),
    "geoid_height_m": ("geoidheight geoid geoidseparation undulation", units.LENGTH),
    "height_sd_m": (_errors_of("height elevation elev h z vertical"), units.LENGTH),
    "position_sd_m": (_errors_of("position pos horizontal xy"), units.LENGTH),
    "local_level_m": ("locallevel", units.LENGTH),
    "gradient_mgal_per_m": (
        "gradient verticalgradient gravitygradient verticalgravitygradient vgg vg dgdh dgdz grad",
        units.GRADIENT,
    ),
    "terrain_mgal": ("terrain terraincorrection terraincorr terrcorr tc", units.GRAVITY),
    "density": ("density rho dichte", units.DENSITY),
    "distance_m": ("distance dist chainage profiledistance | offset", units.LENGTH),
    "anomaly_mgal": (
        """anomaly gravityanomaly residualanomaly | bougueranomaly bouguer cba ba | residual dg
        deltag gz""",
        units.GRAVITY,
    ),
    "anomaly_sd_mgal": (_errors_of("anomaly"), units.GRAVITY),
    "drift_mgal": ("drift", units.GRAVITY),
    "factor": ("factor intervalfactor factorforinterval calibrationfactor", {}),
}

UNITS = {name: known for name, (_, known) in NUMBER_COLUMNS.items()}
SPELLINGS = {
    spelling: (name, rank)
    for name, spellings in (
        TEXT_COLUMNS
        | TIME_COLUMNS
        | FLAG_COLUMNS
        | {name: spellings for name, (spellings, _) in NUMBER_COLUMNS.items()}
    ).items()
    for rank, tier in enumerate(spellings.split("|"), start=1)
    for spelling in tier.split()
}
"""Spelling to our name and a rank. The lowest rank wins."""

RANGES = {
    **dict.fromkeys(("reading", "reading_mgal", "dial"), (-1e7, 1e7, "")),
    "latitude": (-90, 90, "°"),
    "longitude": (-180, 360, "°"),
    "height_m": (-12_000, 9_000, "m"),
    "height_ellipsoidal_m": (-12_000, 9_000, "m"),
    "geoid_height_m": (-120, 100, "m"),
    "height_sd_m": (0, 900, "m"),
    "position_sd_m": (0, 100_000, "m"),
    "instrument_height_m": (-3, 5, "m"),
    "tide_mgal": (-0.5, 0.5, "mGal"),
    "sd_mgal": (0, 100, "mGal"),
    "gravity_sd_mgal": (0, 900, "mGal"),
    "anomaly_sd_mgal": (0, 100, "mGal"),
    "feedback_mgal": (-500, 500, "mGal"),
    "pressure_hpa": (300, 1_200, "hPa"),
    "gradient_mgal_per_m": (-1, 1, "mGal/m"),
    "terrain_mgal": (-300, 300, "mGal"),
    "density": (0, 25_000, "kg/m³"),
}
"""What a value can be on Earth. One outside is mistyped, or in another unit."""
