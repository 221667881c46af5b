<?xml version = "1.0" encoding="UTF-8" standalone="yes"?>
<CPLEXSolution version="1.2">
 <header
   problemName="model.mps"
   solutionName="incumbent"
   solutionIndex="-1"
   objectiveValue="3.0079999999999991"
   solutionTypeValue="3"
   solutionTypeString="primal"
   solutionStatusValue="101"
   solutionStatusString="integer optimal solution"
   solutionMethodString="mip"
   primalFeasible="1"
   dualFeasible="1"
   MIPNodes="0"
   MIPIterations="4"
   writeLevel="1"/>
 <quality
   epInt="1.0000000000000001e-05"
   epRHS="9.9999999999999995e-07"
   maxIntInfeas="0"
   maxPrimalInfeas="0"
   maxX="2"
   maxSlack="8784"/>
 <linearConstraints>
  <constraint name="one_position(video,phy)" index="0" slack="0"/>
  <constraint name="one_position(video,upf)" index="1" slack="0"/>
  <constraint name="one_position(meters,phy)" index="2" slack="0"/>
  <constraint name="one_position(meters,upf)" index="3" slack="0"/>
  <constraint name="split_order(video,upf)" index="4" slack="1"/>
  <constraint name="split_order(meters,upf)" index="5" slack="1"/>
  <constraint name="instance_count(phy,du1)" index="6" slack="0"/>
  <constraint name="instance_count(phy,du2)" index="7" slack="0"/>
  <constraint name="instance_count(phy,edge)" index="8" slack="0"/>
  <constraint name="instance_count(upf,du1)" index="9" slack="0"/>
  <constraint name="instance_count(upf,du2)" index="10" slack="0"/>
  <constraint name="instance_count(upf,edge)" index="11" slack="0"/>
  <constraint name="node_capacity(du1,cpu)" index="12" slack="4"/>
  <constraint name="node_capacity(du2,cpu)" index="13" slack="4"/>
  <constraint name="node_capacity(edge,cpu)" index="14" slack="62"/>
  <constraint name="one_group(video,phy,du1)" index="15" slack="0"/>
  <constraint name="one_group(meters,phy,du1)" index="16" slack="0"/>
  <constraint name="one_group(video,phy,du2)" index="17" slack="0"/>
  <constraint name="one_group(meters,phy,du2)" index="18" slack="0"/>
  <constraint name="one_group(video,upf,du1)" index="19" slack="0"/>
  <constraint name="one_group(meters,upf,du1)" index="20" slack="0"/>
  <constraint name="one_group(video,upf,du2)" index="21" slack="0"/>
  <constraint name="one_group(meters,upf,du2)" index="22" slack="0"/>
  <constraint name="one_group(video,upf,edge)" index="23" slack="0"/>
  <constraint name="one_group(meters,upf,edge)" index="24" slack="0"/>
  <constraint name="conservation(video,0,_,phy,du1)" index="25" slack="0"/>
  <constraint name="conservation(video,0,_,phy,du2)" index="26" slack="0"/>
  <constraint name="conservation(video,0,phy,upf,du1)" index="27" slack="0"/>
  <constraint name="conservation(video,0,phy,upf,du2)" index="28" slack="0"/>
  <constraint name="conservation(video,0,phy,upf,edge)" index="29" slack="0"/>
  <constraint name="conservation(video,0,upf,_,du1)" index="30" slack="0"/>
  <constraint name="conservation(video,0,upf,_,du2)" index="31" slack="0"/>
  <constraint name="conservation(video,0,upf,_,edge)" index="32" slack="0"/>
  <constraint name="conservation(video,0,upf,_,cloud)" index="33" slack="0"/>
  <constraint name="conservation(meters,0,_,phy,du1)" index="34" slack="0"/>
  <constraint name="conservation(meters,0,_,phy,du2)" index="35" slack="0"/>
  <constraint name="conservation(meters,0,_,phy,edge)" index="36" slack="0"/>
  <constraint name="conservation(meters,0,phy,upf,du1)" index="37" slack="0"/>
  <constraint name="conservation(meters,0,phy,upf,du2)" index="38" slack="0"/>
  <constraint name="conservation(meters,0,phy,upf,edge)" index="39" slack="0"/>
  <constraint name="conservation(meters,0,upf,_,du1)" index="40" slack="0"/>
  <constraint name="conservation(meters,0,upf,_,du2)" index="41" slack="0"/>
  <constraint name="conservation(meters,0,upf,_,edge)" index="42" slack="0"/>
  <constraint name="conservation(meters,0,upf,_,cloud)" index="43" slack="0"/>
  <constraint name="bandwidth(du1,edge)" index="44" slack="392"/>
  <constraint name="bandwidth(du2,edge)" index="45" slack="392"/>
  <constraint name="bandwidth(edge,cloud)" index="46" slack="8784"/>
 </linearConstraints>
 <variables>
  <variable name="admit(video)" index="0" value="1"/>
  <variable name="admit(meters)" index="1" value="1"/>
  <variable name="distributed(video,phy)" index="2" value="1"/>
  <variable name="distributed(video,upf)" index="3" value="0"/>
  <variable name="distributed(meters,phy)" index="4" value="1"/>
  <variable name="distributed(meters,upf)" index="5" value="0"/>
  <variable name="place(video,upf,edge)" index="6" value="1"/>
  <variable name="place(meters,phy,edge)" index="7" value="0"/>
  <variable name="place(meters,upf,edge)" index="8" value="1"/>
  <variable name="instances(phy,du1)" index="9" value="1"/>
  <variable name="instances(phy,du2)" index="10" value="1"/>
  <variable name="instances(phy,edge)" index="11" value="0"/>
  <variable name="instances(upf,du1)" index="12" value="0"/>
  <variable name="instances(upf,du2)" index="13" value="0"/>
  <variable name="instances(upf,edge)" index="14" value="1"/>
  <variable name="share(phy,du1,0)" index="15" value="1"/>
  <variable name="share(phy,du2,0)" index="16" value="1"/>
  <variable name="share(upf,du1,0)" index="17" value="0"/>
  <variable name="share(upf,du2,0)" index="18" value="0"/>
  <variable name="share(upf,edge,0)" index="19" value="1"/>
  <variable name="route(video,0,phy,upf,du1,edge)" index="20" value="1"/>
  <variable name="route(video,0,phy,upf,du2,edge)" index="21" value="1"/>
  <variable name="route(video,0,upf,_,du1,edge)" index="22" value="0"/>
  <variable name="route(video,0,upf,_,du2,edge)" index="23" value="0"/>
  <variable name="route(video,0,upf,_,edge,cloud)" index="24" value="2"/>
  <variable name="route(meters,0,_,phy,du1,edge)" index="25" value="0"/>
  <variable name="route(meters,0,_,phy,du2,edge)" index="26" value="0"/>
  <variable name="route(meters,0,phy,upf,du1,edge)" index="27" value="1"/>
  <variable name="route(meters,0,phy,upf,du2,edge)" index="28" value="1"/>
  <variable name="route(meters,0,upf,_,du1,edge)" index="29" value="0"/>
  <variable name="route(meters,0,upf,_,du2,edge)" index="30" value="0"/>
  <variable name="route(meters,0,upf,_,edge,cloud)" index="31" value="2"/>
  <variable name="model(compact,e2,57209)" index="32" value="1"/>
 </variables>
</CPLEXSolution>
