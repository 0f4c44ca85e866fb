<?xml version="1.0" encoding="UTF-8"?>
<testsuites>
  <testsuite name="dscert audit" tests="1" failures="0" errors="0" time="1.414">
    <testcase classname="dscert.audit" name="instance" time="1.414">
      <system-out>The plan is legal and costs 1560.00. No legal plan can cost less than 1560.00: the gap is 0%, and the plan is optimal.</system-out>
    </testcase>
  </testsuite>
</testsuites>
