<?xml version="1.0" encoding="UTF-8"?>
<network xmlns="http://sndlib.zib.de/network" version="1.0">
 <networkStructure>
  <nodes coordinatesType="geographical">
   <node id="Zürich"><coordinates><x>8.5</x><y>47.0</y></coordinates></node>
   <node id="Bern"><coordinates><x>8.5</x><y>48.0</y></coordinates></node>
   <node id="Chur"/>
  </nodes>
  <links>
   <link id="L1">
    <source>Zürich</source><target>Bern</target>
    <preInstalledModule><capacity>10000.0</capacity><cost>0.0</cost></preInstalledModule>
   </link>
   <link id="L2">
    <source>Bern</source><target>Chur</target>
    <additionalModules><addModule><capacity>40.0</capacity></addModule></additionalModules>
   </link>
  </links>
 </networkStructure>
</network>
