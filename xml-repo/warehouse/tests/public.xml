<?xml version="1.0" encoding="UTF-8"?>
<tests version="1">
  <expect mode="read" path="notices/library-hours.xml" outcome="granted"/>
  <expect mode="write" path="notices/library-hours.xml" outcome="denied"/>
  <expect user="secretary1" mode="write" path="notices/library-hours.xml" outcome="granted"/>

  <expect mode="read" path="journal/pendulum-period.xml" outcome="partial"/>
  <expect user="student1" mode="read" path="journal/pendulum-period.xml" outcome="granted"/>

  <expect mode="read" path="dtds/thesis.dtd" outcome="granted"/>
  <expect user="secretary1" mode="write" path="dtds/thesis.dtd" outcome="denied"/>
</tests>
