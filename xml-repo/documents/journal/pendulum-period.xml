<?xml version="1.0" encoding="UTF-8"?>
<article xmlns:xlink="http://www.w3.org/1999/xlink" article-type="research-article" dtd-version="1.3" xml:lang="en">
  <front>
    <journal-meta>
      <journal-title-group><journal-title>X-Univ Teaching Notes</journal-title></journal-title-group>
    </journal-meta>
    <article-meta>
      <article-categories><subj-group><subject>Mechanics</subject></subj-group></article-categories>
      <title-group><article-title>How Far Can a Pendulum Swing Before It Runs Slow?</article-title></title-group>
      <contrib-group>
        <contrib contrib-type="author"><string-name>Student One</string-name></contrib>
        <contrib contrib-type="author"><string-name>Professor One</string-name></contrib>
        <aff>Department of Physics, X-Univ</aff>
      </contrib-group>
      <pub-date date-type="pub"><day>5</day><month>10</month><year>2026</year></pub-date>
      <abstract>
        <p>A pendulum’s period does not depend on its swing, says the first-year textbook. That holds only
          for small swings. We work out the exact period with nothing but averages and square roots, and find
          that a clock set for a tiny swing loses 41 seconds a day at five degrees.</p>
      </abstract>
    </article-meta>
  </front>
  <body>
    <sec id="exact">
      <title>The exact period</title>
      <p>Release a pendulum of length <italic>L</italic> from an angle <italic>θ</italic>. Its period is</p>
      <disp-formula id="period">
        <label>(1)</label>
        <math xmlns="http://www.w3.org/1998/Math/MathML">
          <mi>T</mi><mo>=</mo>
          <mfrac>
            <mrow><mn>2</mn><mi>π</mi></mrow>
            <mrow><mi>M</mi><mo stretchy="false">(</mo><mn>1</mn><mo>,</mo><mi>cos</mi><mspace width="0.17em"/><mi>θ</mi><mo>/</mo><mn>2</mn><mo stretchy="false">)</mo></mrow>
          </mfrac>
          <msqrt><mfrac><mi>L</mi><mi>g</mi></mfrac></msqrt>
        </math>
      </disp-formula>
      <p>where <italic>M</italic> is the arithmetic–geometric mean.<fn><p>Replace two numbers by their average
        and by the square root of their product, and repeat. Three rounds are enough for our table.</p></fn>
        <xref ref-type="fig" rid="curve">Figure 1</xref> shows how the period grows.</p>
      <fig id="curve">
        <label>Figure 1</label>
        <caption>
          <title>Wider swings take longer.</title>
          <p>The period, against that of a very small swing.</p>
        </caption>
        <graphic xlink:href="pendulum-period.svg">
          <alt-text>A curve that starts flat, and rises to 37 per cent at 120 degrees.</alt-text>
        </graphic>
      </fig>
    </sec>
    <sec id="short-cut">
      <title>A short cut</title>
      <p>The first two terms of the series for <xref ref-type="disp-formula" rid="period">(1)</xref> multiply
        the textbook’s period by 1&#160;+&#160;<italic>θ</italic><sup>2</sup>/16, with the angle in radians. Up to sixty
        degrees, that is within half a per cent of the truth (<xref ref-type="table" rid="periods">Table 1</xref>).</p>
      <table-wrap id="periods">
        <label>Table 1</label>
        <caption><title>The period, as a multiple of the textbook’s.</title></caption>
        <table>
          <thead>
            <tr><th align="right">Amplitude</th><th align="right">Exact</th><th align="right">Two terms</th><th align="right">Seconds lost in a day</th></tr>
          </thead>
          <tbody>
            <tr><td align="right">2°</td><td align="right">1.00008</td><td align="right">1.00008</td><td align="right">7</td></tr>
            <tr><td align="right">5°</td><td align="right">1.00048</td><td align="right">1.00048</td><td align="right">41</td></tr>
            <tr><td align="right">10°</td><td align="right">1.00191</td><td align="right">1.00190</td><td align="right">164</td></tr>
            <tr><td align="right">30°</td><td align="right">1.01741</td><td align="right">1.01713</td><td align="right">1,478</td></tr>
            <tr><td align="right">60°</td><td align="right">1.07318</td><td align="right">1.06854</td><td align="right">5,892</td></tr>
            <tr><td align="right">90°</td><td align="right">1.18034</td><td align="right">1.15421</td><td align="right">13,201</td></tr>
          </tbody>
        </table>
      </table-wrap>
    </sec>
    <sec id="laboratory">
      <title>In the laboratory</title>
      <p>Students who measure <italic>g</italic> with a pendulum <xref ref-type="bibr" rid="course">[1]</xref>
        like a wide swing, because it is easy to watch. At 23 degrees the period is one per cent too long, and
        <italic>g</italic> comes out two per cent too small. The same effect helps two clocks on one shelf to
        fall into step <xref ref-type="bibr" rid="thesis">[2]</xref>: the one that swings wider is held back.</p>
    </sec>
  </body>
  <back>
    <ref-list>
      <ref id="course">
        <label>1</label>
        <mixed-citation>Professor One. <ext-link xlink:href="../courses/phy101.xml">Classical Mechanics</ext-link>. Course PHY101, X-Univ, 2026.</mixed-citation>
      </ref>
      <ref id="thesis">
        <label>2</label>
        <mixed-citation>Student One. <ext-link xlink:href="../theses/pendulum-clocks.xml">Why Two Clocks on One Shelf Keep Step</ext-link>. BSc thesis, X-Univ, 2026.</mixed-citation>
      </ref>
    </ref-list>
  </back>
</article>
