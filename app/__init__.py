"""Building the app that needs no Python: python -m app.build"""
