"""The read-only HTTP service. `bsatlas.service.app.create_app` needs the extra `serve`."""
