<?xml version="1.0" encoding="UTF-8"?>
<!-- Has subscribed, and cannot log in until an administrator approves. -->
<credentials version="1" id="student4" status="pending"
             password="$scrypt$ln=15,r=8,p=3$fI3uWmLcPOitB9Cf7J+09w$72ZGaYP/rZLLqV+kziykUkce6m1eIJM21xr57/b59wc">
  <student>
    <name>Student Four</name>
    <department>physics</department>
    <level>undergraduate</level>
    <semester>1</semester>
    <courses>PHY101</courses>
  </student>
</credentials>
