"""What a change of the rules costs: the cost of the best plan after it, less that before it.

`changes.py` edits the rules as they are written, and `limits.py` finds the changes of `--each` there.
`changed_instances.py` makes the instance under the changed rules, and `carrying.py` takes duties over to it.
`study.py` encloses both costs, and `answers.py` holds what follows from them.
"""
