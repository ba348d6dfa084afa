<?xml version="1.0" encoding="UTF-8"?>
<tests version="1">
  <expect mode="read" path="theses/harbour-ledgers.xml" outcome="partial"/>
  <expect user="student1" mode="read" path="theses/harbour-ledgers.xml" outcome="granted"/>

  <!-- The last day of the embargo, and the day that it ends -->
  <expect user="student1" mode="read" path="theses/solar-cells.xml" date="2045-06-30" outcome="denied"/>
  <expect user="student1" mode="read" path="theses/solar-cells.xml" date="2045-07-01" outcome="granted"/>

  <expect mode="read" path="theses/solar-cells.xml" date="2045-06-30" outcome="denied"/>
  <expect user="student3" mode="read" path="theses/solar-cells.xml" date="2045-06-30" outcome="granted"/>
  <expect user="secretary1" mode="read" path="theses/solar-cells.xml" date="2045-06-30" outcome="granted"/>
</tests>
