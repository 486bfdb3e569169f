<qgis version="3.22.0" styleCategories="Symbology|Labeling" labelsEnabled="1">
  <renderer-v2 type="RuleRenderer" symbollevels="1">
    <rules key="root">
      <rule key="rule0" symbol="0" label="Start and end" filter="&quot;role&quot; NOT IN ('secured', 'standing')"/>
      <rule key="rule1" symbol="1" label="Existing site to secure" filter="&quot;role&quot; = 'secured'"/>
      <!-- with built -->
      <rule key="rule2" symbol="2" label="Built already" filter="&quot;role&quot; = 'standing'"/>
      <!-- end -->
      <!-- with new ends -->
      <rule key="rule3" symbol="3" label="New site at a place to join" filter="&quot;to_build&quot;"/>
      <!-- end -->
    </rules>
    <symbols>
      <symbol type="marker" name="0" alpha="1">
        <layer class="SimpleMarker" enabled="1">
          <Option type="Map">
            <Option type="QString" name="name" value="square"/>
            <Option type="QString" name="color" value="0,0,0,255"/>
            <Option type="QString" name="size" value="3.4"/>
            <Option type="QString" name="outline_color" value="255,255,255,255"/>
            <Option type="QString" name="outline_width" value="0.3"/>
          </Option>
        </layer>
      </symbol>
      <symbol type="marker" name="1" alpha="1">
        <layer class="SimpleMarker" enabled="1" pass="1">
          <Option type="Map">
            <Option type="QString" name="name" value="circle"/>
            <Option type="QString" name="color" value="0,114,178,255"/>
            <Option type="QString" name="size" value="3.2"/>
            <Option type="QString" name="outline_color" value="255,255,255,255"/>
            <Option type="QString" name="outline_width" value="0.3"/>
          </Option>
        </layer>
      </symbol>
      <!-- with built -->
      <symbol type="marker" name="2" alpha="1">
        <layer class="SimpleMarker" enabled="1">
          <Option type="Map">
            <Option type="QString" name="name" value="hexagon"/>
            <Option type="QString" name="color" value="0,120,90,255"/>
            <Option type="QString" name="size" value="3.2"/>
            <Option type="QString" name="outline_color" value="255,255,255,255"/>
            <Option type="QString" name="outline_width" value="0.3"/>
          </Option>
        </layer>
      </symbol>
      <!-- end -->
      <!-- with new ends -->
      <symbol type="marker" name="3" alpha="1">
        <layer class="SimpleMarker" enabled="1" pass="2">
          <Option type="Map">
            <Option type="QString" name="name" value="square"/>
            <Option type="QString" name="color" value="213,94,0,255"/>
            <Option type="QString" name="size" value="3.4"/>
            <Option type="QString" name="outline_color" value="0,0,0,255"/>
            <Option type="QString" name="outline_width" value="0.5"/>
          </Option>
        </layer>
      </symbol>
      <!-- end -->
    </symbols>
  </renderer-v2>
  <labeling type="simple">
    <settings>
      <!-- A step has its number. An end has its name, or else its id or its role. -->
      <text-style fieldName="if(&quot;role&quot; IN ('secured', 'standing'), to_string(&quot;step&quot;), coalesce(&quot;shown_name&quot;, to_string(&quot;shown_id&quot;), if(&quot;role&quot; = 'terminal', 'Place ' || &quot;step&quot;, title(&quot;role&quot;))))" isExpression="1" fontSize="9" fontWeight="75" namedStyle="Bold" textColor="0,60,100,255">
        <text-buffer bufferDraw="1" bufferSize="0.9" bufferColor="255,255,255,255"/>
      </text-style>
      <placement placement="6" predefinedPositionOrder="TR,TL,BR,BL,T,B,R,L,TSR,TSL,BSR,BSL" priority="9" dist="3.4" offsetType="0"/>
      <rendering drawLabels="1" obstacle="1" obstacleFactor="2"/>
      <!-- Where there is no room for both, an end's label gives way to a step's. -->
      <dd_properties>
        <Option type="Map">
          <Option type="Map" name="properties">
            <Option type="Map" name="Priority">
              <Option type="bool" name="active" value="true"/>
              <Option type="QString" name="expression" value="if(&quot;role&quot; = 'secured', 9, if(&quot;role&quot; = 'standing', 1, 3))"/>
              <Option type="int" name="type" value="3"/>
            </Option>
          </Option>
        </Option>
      </dd_properties>
    </settings>
  </labeling>
</qgis>
