<?xml version="1.0" encoding="UTF-8"?>
<network xmlns="http://sndlib.zib.de/network" version="1.0">
 <networkStructure>
  <nodes coordinatesType="geographical">
   <node id="x"><coordinates><x>8.5</x><y>47.0</y></coordinates></node>
   <node id="y"><coordinates><x>8.5</x><y>48.0</y></coordinates></node>
  </nodes>
  <links>
   <link id="L1">
    <source>x</source><target>y</target><routingCost>0.01</routingCost>
    <additionalModules>
     <addModule><capacity>155.0</capacity><cost>10.0</cost></addModule>
     <addModule><capacity>622.0</capacity><cost>35.0</cost></addModule>
    </additionalModules>
   </link>
  </links>
 </networkStructure>
 <demands>
  <demand id="D1"><source>x</source><target>y</target><demandValue>700.0</demandValue></demand>
 </demands>
</network>
