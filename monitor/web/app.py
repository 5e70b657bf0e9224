"""The routes put together, with the page's own files."""

from fastapi import FastAPI
from fastapi.responses import HTMLResponse

from monitor import __version__
from monitor.service.service import Service
from monitor.web.monitoring import monitoring_routes
from monitor.web.settings import Web
from monitor.web.token import Token


def build_app(service: Service, settings: Web, token: Token) -> FastAPI:
    app = FastAPI(
        title="peakguard", version=__version__, openapi_url="/api/openapi.json", docs_url=None, redoc_url=None
    )
    app.include_router(monitoring_routes(service))

    @app.get("/", include_in_schema=False)
    async def page() -> HTMLResponse:
        return HTMLResponse('<!doctype html><title>peakguard</title><a href="healthz">Health</a>')

    return app
