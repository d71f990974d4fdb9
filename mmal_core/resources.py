"""Where the dashboard and the samples are, in a checkout and in an installed wheel."""

from pathlib import Path

_PACKAGE = Path(__file__).resolve().parent
_BUNDLE = _PACKAGE / "_bundle"

ROOT = _BUNDLE if (_BUNDLE / "app.py").exists() else _PACKAGE.parent
APP_SCRIPT = ROOT / "app.py"
SAMPLE_DATA = ROOT / "sample_data"
