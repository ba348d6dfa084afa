<?xml version="1.0" encoding="UTF-8"?>
<credentials version="1" id="student2"
             password="$scrypt$ln=15,r=8,p=3$nJcd+Yv7Ea6ZgmbZw2eIVA$iGSDotD6xnxw6fHFUth5eME8TGICOTsRTAk+tEmJc1k">
  <student>
    <name>Student Two</name>
    <department>history</department>
    <level>undergraduate</level>
    <semester>8</semester>
    <courses>HIS110</courses>
    <courses>MAT102</courses>
  </student>
</credentials>
