<?xml version="1.0" encoding="UTF-8"?>
<!--
  The kinds of people that X-Univ knows, and what is recorded about each.

    anyone            built in: every request, anonymous ones too
    ├── member
    │   ├── student
    │   ├── professor
    │   └── secretary
    └── visitor

  A type has the properties and the policies of every type above it.
-->
<credential-types version="1">
  <!-- A property is a required string unless it says otherwise. -->
  <type name="member">
    <property name="name"/>
    <property name="department"/>
  </type>

  <!-- "approve": anyone may apply on the subscription page, and waits for an administrator. -->
  <type name="student" extends="member" subscription="approve">
    <property name="level" values="undergraduate|postgraduate"/>
    <property name="semester" kind="integer" min="1" max="8"/>
    <!-- "many": a set, written as one element for each value. -->
    <property name="courses" many="true"/>
  </type>

  <!-- With no subscription, only an administrator hands these out. -->
  <type name="professor" extends="member">
    <property name="teaches" many="true"/>
  </type>
  <type name="secretary" extends="member"/>

  <!--
    "open": active at once, under an id that starts with "guest-". Nobody checks what a visitor
    types in, so no policy should rest on these properties.
  -->
  <type name="visitor" subscription="open">
    <property name="name"/>
    <property name="affiliation" optional="true"/>
  </type>
</credential-types>
