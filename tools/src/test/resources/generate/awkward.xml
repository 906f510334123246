<node>
  <interface name="org.example.List">
    <!--
      Import:

      Ends */ here *<link>/ or \u002a\u002f \uZZZZ {@link Nothing} <script>x</script> &bogus; &#0; é
      @deprecated no
      <literal>} */ @x \u000a</literal></listitem></variablelist><para></para>
      <itemizedlist><itemizedlist><listitem><programlisting>
      @param */
      </programlisting><term>
    -->
    <method name="Import">
      <arg name="class" type="s"/><arg name="class" type="q"/><arg type="h"/><arg name="3d" type="g"/>
      <arg name="&quot;); \u0022 &#10;é*/" type="t"/>
      <arg name="hashCode" type="a(sa{sv})" direction="out"/><arg name="wait" type="ay" direction="out"/>
    </method>
    <method name="Notify"><annotation name="org.freedesktop.DBus.Method.NoReply" value="true"/></method>
    <method name="ToString"><arg type="(u(nn))" direction="out"/></method>
    <method name="State"><annotation name="org.freedesktop.DBus.Deprecated" value="true"/></method>
    <method name="state"/>
    <method name="SetState"/>
    <method name="GetURIsForIPv4"/>
    <method name="_"/>
    <signal name="State"><arg name="string" type="a(sa{sv})"/></signal>
    <signal name="ExampleList"><arg type="s"/><arg type="u"/></signal>
    <signal name="Flux"/>
    <signal name="Moved"><arg name="to" type="(uu)"/></signal>
    <property name="State" type="u" access="readwrite"/>
    <property name="StateChanges" type="a{q(xx)}" access="read"/>
    <property name="Class" type="(b)" access="read"/>
    <property name="IsOn" type="b" access="write"/>
    <property name="secret" type="b" access="read"/>
    <property name="Secret" type="s" access="write"/>
    <property name="power-level" type="y" access="read">
      <annotation name="org.freedesktop.DBus.Property.EmitsChangedSignal" value="const"/>
    </property>
  </interface>
  <interface name="org.example.list"/>
  <interface name="org.other.List"/>
  <interface name="org.freedesktop.DBus.Peer"/>
</node>
