<?xml version="1.0" encoding="UTF-8"?>
<tests version="1">
  <expect user="secretary1" mode="read" path="payroll/2026-11.xml" outcome="granted"/>
  <expect user="professor1" mode="read" path="payroll/2026-11.xml" outcome="partial"/>
  <expect user="professor1" mode="write" path="payroll/2026-11.xml" outcome="denied"/>
  <expect user="student1" mode="read" path="payroll/2026-11.xml" outcome="denied"/>

  <expect user="professor1" mode="read" path="cvs/professor1.xml" outcome="granted"/>
  <expect user="professor2" mode="read" path="cvs/professor1.xml" outcome="partial"/>
  <expect user="guest-visitor1" mode="read" path="cvs/professor1.xml" outcome="partial"/>
  <expect mode="read" path="cvs/professor1.xml" outcome="denied"/>

  <expect user="professor1" mode="write" path="cvs/professor1.xml" outcome="granted"/>
  <expect user="professor1" mode="write" path="cvs/professor2.xml" outcome="denied"/>
</tests>
