"""The dashboard. Start it with `mmal app` or `streamlit run app.py`.

Streamlit imports this file once for the server, and then runs it as a script for every page view.
"""

import streamlit as st

if __name__ == "__main__":
    from pages.shared.shell import run_app

    run_app()
else:
    from pages.server import MIDDLEWARE, lifespan
    from pages.shared.shell import show_failure

    app = st.App(__file__, middleware=MIDDLEWARE, lifespan=lifespan, on_script_error=show_failure)
