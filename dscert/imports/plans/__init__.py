"""From the events of an operator's runs to an instance and a plan. `assembly` takes the steps in turn:

1. order each run's events, and make elements of them: `kinds`, `runs`, `trip_matching`, `run_tasks`, `layovers`
2. give each run its depot: `depots`
3. for each depot (`depot_plan`), cut the runs into `parts` and link them as `paths`, with their `breaks`;
   learn the link rules from them (`learning`); and join the derived links with the plan's own (`graph`)
4. give each duty a type: `duty_types`
5. tell what was read and assumed: `account`
"""
