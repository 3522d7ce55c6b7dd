<?xml version="1.0"?>
<!-- SV-COMP's ReachSafety and its Linux drivers. See docs/benchmarking.md. -->
<benchmark tool="tools.benchexec.slicecheck" timelimit="15 min" memlimit="15 GB" cpuCores="2">
  <option name="--witness">witness.yml</option>
  <resultfiles>witness.yml</resultfiles>
  <propertyfile>sv-benchmarks/c/properties/unreach-call.prp</propertyfile>

  <rundefinition name="svcomp"/>
  <rundefinition name="value-classic">
    <option name="--config">value-classic</option>
  </rundefinition>
  <rundefinition name="value-sliced">
    <option name="--config">value-sliced</option>
  </rundefinition>

  <tasks name="ReachSafety">
    <includesfile>sv-benchmarks/c/ReachSafety-*.set</includesfile>
  </tasks>
  <tasks name="DeviceDriversLinux64">
    <includesfile>sv-benchmarks/c/SoftwareSystems-DeviceDriversLinux64-ReachSafety.set</includesfile>
  </tasks>

  <columns>
    <column title="refinements">refinements</column>
    <column title="states">states</column>
    <column title="reason">reason</column>
  </columns>
</benchmark>
