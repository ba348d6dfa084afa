<?xml version="1.0" encoding="UTF-8"?>
<credentials version="1" id="professor2"
             password="$scrypt$ln=15,r=8,p=3$OGj9HmSYj/+012QW5cKpBw$ET67cSGB4Pl9lNXgjikTe4KvVnekjWKJuuLvRZZxzos">
  <professor>
    <name>Professor Two</name>
    <department>history</department>
    <teaches>HIS110</teaches>
  </professor>
</credentials>
