"""The units that times are kept in, with their names, and the output that a takt gives."""

UNITS = {
    "s": """s sec secs second seconds sek sekunde sekunden seconde secondes seg segundo segundos
        secondi saniye detik с сек секунд секунды 秒 초""",
    "min": """min mins minute minutes minuten minuto minutos minuti minut dk dakika menit мин
        минут минуты 分钟 分鐘 分 분""",
    "h": "h hr hrs hour hours stunden heure heures hora horas ч 小时",
    "ms": "ms msec milliseconds",
    "cmin": "cmin",
    "TMU": "tmu",
}

SECONDS_IN = {"s": 1.0, "min": 60.0, "h": 3600.0, "ms": 0.001, "cmin": 0.6, "TMU": 0.036}

_SECONDS = {word: SECONDS_IN[unit] for unit, words in UNITS.items() for word in words.split()}


def units_per_hour(cycle_time: float, time_unit: str) -> float | None:
    """The output at this takt, or None if the unit of time is missing or unknown."""
    seconds = _SECONDS.get(time_unit.strip().lower())
    return None if seconds is None else 3600 / (cycle_time * seconds)
