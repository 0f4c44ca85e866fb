"""GTFS feeds, as far as every import reads them: tables, places, the service day and its trips."""
