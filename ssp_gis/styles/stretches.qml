<qgis version="3.22.0" styleCategories="Symbology|Labeling" labelsEnabled="1">
  <renderer-v2 type="RuleRenderer">
    <rules key="root">
      <rule key="rule0" symbol="0" label="Served" filter="&quot;served&quot;"/>
      <rule key="rule1" symbol="1" label="Gap: not served" filter="NOT &quot;served&quot;"/>
    </rules>
    <symbols>
      <symbol type="line" name="0" alpha="1">
        <layer class="SimpleLine" enabled="1">
          <Option type="Map">
            <Option type="QString" name="line_color" value="0,114,178,255"/>
            <Option type="QString" name="line_width" value="0.9"/>
            <Option type="QString" name="line_style" value="solid"/>
            <Option type="QString" name="capstyle" value="flat"/>
            <Option type="QString" name="joinstyle" value="round"/>
          </Option>
        </layer>
      </symbol>
      <symbol type="line" name="1" alpha="1">
        <layer class="SimpleLine" enabled="1">
          <Option type="Map">
            <Option type="QString" name="line_color" value="204,0,0,255"/>
            <Option type="QString" name="line_width" value="1.3"/>
            <Option type="QString" name="line_style" value="solid"/>
            <Option type="QString" name="capstyle" value="flat"/>
            <Option type="QString" name="joinstyle" value="round"/>
          </Option>
        </layer>
      </symbol>
    </symbols>
  </renderer-v2>
  <labeling type="simple">
    <settings calloutType="simple">
      <!-- A stretch has the number of its site, and a gap its length. -->
      <text-style fieldName="if(&quot;served&quot;, to_string(attribute('node')), 'gap ' || format_number(&quot;length_m&quot; / 1000, if(&quot;length_m&quot; &lt; 1000, 2, 1)) || ' km')" isExpression="1" fontSize="7" fontItalic="1" textColor="60,60,60,255">
        <text-buffer bufferDraw="1" bufferSize="0.7" bufferColor="255,255,255,255"/>
      </text-style>
      <placement placement="2" placementFlags="6" priority="3" dist="1" overrunDistance="10"/>
      <rendering obstacle="0"/>
    </settings>
  </labeling>
</qgis>
