<?xml version="1.0" encoding="UTF-8"?>
<!DOCTYPE cv SYSTEM "../dtds/cv.dtd">
<cv>
  <name>Professor Two</name>
  <email>professor2@example.edu</email>
  <interests>Early modern trade, harbour records, and digital editions.</interests>
  <post from="2022">Professor of History, X-Univ</post>
  <post from="2013" to="2022">Keeper of the Archive, X-Univ</post>
  <publication year="2024">Weights and measures in six ports. X-Univ Historical Papers 27.</publication>
  <private>
    <address>2 Example Street, Exampletown</address>
    <phone>+1 555 0102</phone>
  </private>
</cv>
