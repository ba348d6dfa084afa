<?xml version="1.0" encoding="UTF-8"?>
<!DOCTYPE payroll SYSTEM "../dtds/payroll.dtd">
<payroll>
  <period>2026-10</period>
  <payslip employee="professor1">
    <name>Professor One</name>
    <gross>4200.00</gross>
    <deduction for="tax">840.00</deduction>
    <deduction for="pension">294.00</deduction>
    <deduction for="health">126.00</deduction>
    <net>2940.00</net>
  </payslip>
  <payslip employee="professor2">
    <name>Professor Two</name>
    <gross>3800.00</gross>
    <deduction for="tax">760.00</deduction>
    <deduction for="pension">266.00</deduction>
    <deduction for="health">114.00</deduction>
    <net>2660.00</net>
  </payslip>
  <payslip employee="secretary1">
    <name>Secretary One</name>
    <gross>2300.00</gross>
    <deduction for="tax">460.00</deduction>
    <deduction for="pension">161.00</deduction>
    <deduction for="health">69.00</deduction>
    <net>1610.00</net>
  </payslip>
  <total>7210.00</total>
</payroll>
