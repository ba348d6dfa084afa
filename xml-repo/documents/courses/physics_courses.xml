<?xml version="1.0" encoding="UTF-8"?>
<!DOCTYPE prospectus SYSTEM "../dtds/prospectus.dtd">
<prospectus year="2026-27">
  <department>Physics</department>
  <offering code="PHY101" semester="1" credits="8">
    <title>Classical Mechanics</title>
    <summary>Motion, force, energy and momentum, from falling bodies to orbits.</summary>
  </offering>
  <offering code="MAT102" semester="1" credits="6">
    <title>Working with Data</title>
    <summary>Probability, estimation and error. Open to students of every department.</summary>
  </offering>
  <offering code="PHY201" semester="3" credits="8" requires="PHY101">
    <title>Electromagnetism</title>
    <summary>Fields, circuits and induction, ending with light as a wave.</summary>
  </offering>
  <offering code="PHY305" semester="5" credits="6" requires="PHY201 MAT102">
    <title>Solid State Physics</title>
    <summary>Crystals, energy bands and semiconductors, with a laboratory project.</summary>
  </offering>
</prospectus>
