"""The dashboard. Start it with `mmal app` or `streamlit run app.py`."""

from pages.shared.shell import run_app

run_app()
