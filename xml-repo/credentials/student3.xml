<?xml version="1.0" encoding="UTF-8"?>
<!-- The author of the thesis that is under embargo. -->
<credentials version="1" id="student3"
             password="$scrypt$ln=15,r=8,p=3$dMrsFIWo+NGIbBRlqP9zFg$jLfhz3JYPQmhFIDE/u4jQjP7GYCwneINpZ+gZRRBqko">
  <student>
    <name>Student Three</name>
    <department>physics</department>
    <level>postgraduate</level>
    <semester>3</semester>
    <courses>PHY101</courses>
    <courses>MAT102</courses>
  </student>
</credentials>
