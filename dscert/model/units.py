"""Every time and duration in dscert is a whole number of seconds."""

MINUTE = 60
HOUR = 60 * MINUTE
DAY = 24 * HOUR
