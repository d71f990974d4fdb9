"""What the web server does outside any page: at its start, and for each request."""

import webbrowser
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from importlib import import_module
from threading import Thread

import streamlit as st
from starlette.middleware import Middleware

from mmal_core import Settings
from mmal_core.solvers.loading import load_solver
from pages.server import addresses
from pages.server.local_hosts import LocalHostsOnly
from pages.server.owner_cookie import OwnerCookie

MIDDLEWARE = [Middleware(LocalHostsOnly), Middleware(OwnerCookie)]


@asynccontextmanager
async def lifespan(_: st.App) -> AsyncIterator[None]:
    """Load or compile the default solver before anyone asks for it."""
    import_module("pages.shared.shell")  # Libraries break if two threads import them at once.
    Thread(target=load_solver, args=(Settings().solver,), daemon=True).start()
    if not st.get_option("server.headless"):  # Streamlit does this only for a plain script.
        Thread(target=webbrowser.open, args=(addresses.own_url(),), daemon=True).start()
    yield
