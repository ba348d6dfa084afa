<?xml version="1.0" encoding="UTF-8"?>
<!DOCTYPE notice SYSTEM "../dtds/notice.dtd">
<notice date="2026-11-09">
  <title>Open day</title>
  <from>Registry</from>
  <p>On 13 March the laboratories and the archive open to the public. Tours leave the main gate hourly.</p>
  <p>To read about the professors beforehand, subscribe to the library as a visitor.</p>
</notice>
