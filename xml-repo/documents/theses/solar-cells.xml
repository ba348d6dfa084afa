<?xml version="1.0" encoding="UTF-8"?>
<!DOCTYPE thesis SYSTEM "../dtds/thesis.dtd">
<thesis degree="MSc" year="2026">
  <title>A Coating That Keeps Printed Solar Cells Dry</title>
  <author id="student3">Student Three</author>
  <supervisor>Professor One</supervisor>
  <abstract>
    <p>Printed solar cells fail in damp air. This thesis describes a coating that is applied in the same
      press as the cell, and follows coated cells through a winter outdoors.</p>
  </abstract>
  <chapter>
    <heading>The coating</heading>
    <p>Three thin layers are printed in turn, each sealing the pinholes of the one below. The recipe
      belongs to the project's sponsor, which is why this thesis is under embargo.</p>
  </chapter>
  <chapter>
    <heading>A winter on the roof</heading>
    <p>The bare cells had stopped working by January. The coated ones still worked in April, and those
      that had weakened had all let water in at a cut edge.</p>
  </chapter>
</thesis>
