<?xml version="1.0" encoding="UTF-8"?>
<!DOCTYPE payroll SYSTEM "../dtds/payroll.dtd">
<payroll>
  <period>2026-11</period>
  <payslip employee="professor1">
    <name>Professor One</name>
    <gross>4350.00</gross>
    <deduction for="tax">870.00</deduction>
    <deduction for="pension">304.50</deduction>
    <deduction for="health">130.50</deduction>
    <net>3045.00</net>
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
  <total>7315.00</total>
</payroll>
