"""A small feed: two buses between a station's platforms and a lake, by way of a market."""

from dscert.model.text import clock_text
from tests.files.samples import write

FEED = {
    "calendar.txt": """\
service_id,monday,tuesday,wednesday,thursday,friday,saturday,sunday,start_date,end_date
week,1,1,1,1,1,0,0,20240101,99991231
""",
    "calendar_dates.txt": "service_id,date,exception_type\nweek,20240101,2\nlate,20240105,1\n",
    "stops.txt": """\
stop_id,stop_name,stop_lat,stop_lon,parent_station
S,Station,50,8,
S1,Platform 1,50,8,S
S2,Platform 2,50.01,8,S
M,Market,50.018,8,
L,Lake,50.2,8,
""",
    "trips.txt": "route_id,service_id,trip_id,block_id\nr,week,007,A\nr,week,NA,A\nr,week,b 1,B\nr,late,night,A\n",
    "stop_times.txt": """\
trip_id,arrival_time,departure_time,stop_id,stop_sequence
007,06:50:00,06:50:00,L,30
007,06:00:00,06:00:00,S1,2
007,06:10:00,06:12:00,M,10
NA,7:00:00,,L,1
NA,,,M,2
NA,7:50:00,7:55:00,S2,3
b 1,08:10:00,08:10:00,M,1
b 1,08:40:00,08:40:00,L,2
night,23:50:00,23:50:00,S1,1
night,24:40:00,24:40:00,L,2
""",
}
RUN_HEADER = "service_id,run_id,event_sequence,event_type,trip_id,start_location,start_time,end_location,end_time\n"
RUNS = f"""{RUN_HEADER}\
week,1,1,Sign-in,,S1,05:45:00,S1,06:00:00
week,1,2,Drive,007,S1,06:00:00,L,06:50:00
week,1,3,Drive,NA,L,07:00:00,M,07:25:00
week,2,1,Report,,M,07:17:00,M,07:30:00
week,2,2,Drive,NA,M,07:25:00,S2,07:50:00
week,2,3,Drive,b 1,M,08:10:00,L,08:40:00
"""


def feed(folder, **changes):
    """`trips="..."` replaces trips.txt, and None leaves it out."""
    return write(folder / "feed", FEED | {f"{name}.txt": content for name, content in changes.items()})


def tasks_of(instance):
    tasks = (element for element in instance.elements.values() if element.kind == "task")
    return {task.id: f"{clock_text(task.start)}-{clock_text(task.end)}" for task in tasks}


def task_links(instance):
    tasks = tasks_of(instance).keys()
    return {pair: (link.kind, link.rest // 60) for pair, link in instance.links.items() if set(pair) <= tasks}
