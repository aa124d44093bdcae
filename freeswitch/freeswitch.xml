<?xml version="1.0"?>
<!-- The whole configuration. Use start-freeswitch.sh, which checks and sets what is read here. -->
<document type="freeswitch/xml">
  <X-PRE-PROCESS cmd="env-set" data="ringdown_secret=$FREESWITCH_SECRET"/>
  <X-PRE-PROCESS cmd="env-set" data="ringdown_control_address=$FREESWITCH_CONTROL_ADDRESS"/>
  <X-PRE-PROCESS cmd="env-set" data="ringdown_control_port=$FREESWITCH_CONTROL_PORT"/>
  <X-PRE-PROCESS cmd="env-set" data="ringdown_sip_port=$FREESWITCH_SIP_PORT"/>
  <X-PRE-PROCESS cmd="env-set" data="ringdown_gateways=$FREESWITCH_GATEWAYS"/>
  <X-PRE-PROCESS cmd="env-set" data="ringdown_media_address=$FREESWITCH_MEDIA_ADDRESS"/>
  <X-PRE-PROCESS cmd="env-set" data="ringdown_public_ip=$FREESWITCH_PUBLIC_IP"/>
  <X-PRE-PROCESS cmd="env-set" data="ringdown_rtp_first=$FREESWITCH_RTP_FIRST"/>
  <X-PRE-PROCESS cmd="env-set" data="ringdown_rtp_last=$FREESWITCH_RTP_LAST"/>
  <X-PRE-PROCESS cmd="env-set" data="ringdown_log_level=$FREESWITCH_LOG_LEVEL"/>

  <section name="configuration">
    <configuration name="modules.conf">
      <modules>
        <load module="mod_console"/>
        <load module="mod_commands"/>
        <load module="mod_dptools"/>
        <load module="mod_dialplan_xml"/>
        <load module="mod_opus"/>
        <load module="mod_sofia"/>
        <load module="mod_event_socket"/>
      </modules>
    </configuration>

    <configuration name="switch.conf">
      <settings>
        <param name="loglevel" value="$${ringdown_log_level}"/>
        <param name="colorize-console" value="false"/>
        <param name="max-sessions" value="10000"/>
        <param name="sessions-per-second" value="1000"/>
        <param name="rtp-start-port" value="$${ringdown_rtp_first}"/>
        <param name="rtp-end-port" value="$${ringdown_rtp_last}"/>
        <!-- Skips a port that another program holds. -->
        <param name="rtp-port-usage-robustness" value="true"/>
      </settings>
    </configuration>

    <configuration name="console.conf">
      <mappings>
        <map name="all" value="console,debug,info,notice,warning,err,crit,alert"/>
      </mappings>
      <settings>
        <param name="loglevel" value="$${ringdown_log_level}"/>
      </settings>
    </configuration>

    <configuration name="acl.conf">
      <network-lists>
        <list name="gateways" default="deny">
          <node type="allow" cidr="$${ringdown_gateways}"/>
          <node type="allow" cidr="127.0.0.1/32"/>
        </list>
      </network-lists>
    </configuration>

    <configuration name="event_socket.conf">
      <settings>
        <param name="listen-ip" value="$${ringdown_control_address}"/>
        <param name="listen-port" value="$${ringdown_control_port}"/>
        <param name="password" value="$${ringdown_secret}"/>
        <param name="apply-inbound-acl" value="gateways"/>
        <param name="stop-on-bind-error" value="true"/>
      </settings>
    </configuration>

    <configuration name="opus.conf">
      <settings>
        <param name="use-vbr" value="1"/>
        <param name="complexity" value="5"/>
      </settings>
    </configuration>

    <configuration name="sofia.conf">
      <global_settings>
        <!-- A change of the machine's address must not restart the profile under live calls. -->
        <param name="auto-restart" value="false"/>
      </global_settings>
      <profiles>
        <!-- drachtio-fsmrf looks for this name. -->
        <profile name="drachtio_mrf">
          <settings>
            <!-- drachtio passes on any request that has a To tag and a Route to itself, also to loopback.
                 It is given no TLS, so a profile that speaks nothing else is out of its reach. -->
            <param name="tls" value="true"/>
            <param name="tls-only" value="true"/>
            <param name="tls-version" value="tlsv1.2"/>
            <param name="tls-cert-dir" value="$${certs_dir}"/>
            <param name="tls-sip-port" value="$${ringdown_sip_port}"/>
            <param name="sip-port" value="$${ringdown_sip_port}"/>
            <param name="sip-ip" value="$${ringdown_control_address}"/>
            <param name="apply-inbound-acl" value="gateways"/>
            <param name="shutdown-on-fail" value="true"/>
            <param name="context" value="ringdown"/>
            <param name="dialplan" value="XML"/>

            <param name="disable-register" value="true"/>
            <param name="disable-transfer" value="true"/>
            <param name="manage-presence" value="false"/>
            <param name="enable-timer" value="false"/>
            <param name="enable-soa" value="false"/>
            <param name="send-display-update" value="false"/>
            <param name="pass-callee-id" value="false"/>

            <param name="rtp-ip" value="$${ringdown_media_address}"/>
            <param name="codec-prefs" value="PCMU,PCMA,OPUS"/>
            <param name="inbound-late-negotiation" value="true"/>
            <!-- The gateway puts one loopback candidate in the place of the browser's. -->
            <param name="apply-candidate-acl" value="loopback.auto"/>
            <param name="rtp-timer-name" value="soft"/>
            <param name="rtp-rewrite-timestamps" value="true"/>
            <param name="rtcp-audio-interval-msec" value="5000"/>
            <param name="auto-rtp-bugs" value="clear"/>
            <!-- Otherwise the packet that starts a word empties the queue. -->
            <param name="manual-rtp-bugs" value="IGNORE_MARK_BIT"/>
            <param name="suppress-cng" value="true"/>
            <!-- Hold is the gateway's business: here, "sendonly" only stops what is sent. -->
            <param name="disable-hold" value="true"/>
          </settings>
        </profile>
      </profiles>
    </configuration>
  </section>

  <section name="dialplan">
    <context name="ringdown">
      <extension name="endpoint">
        <!-- Whoever gets past this is handed an event socket, so it takes the event socket's secret. -->
        <condition field="${sip_h_X-Ringdown-Secret}" expression="^$${ringdown_secret}$">
          <action application="unset" data="sip_h_X-Ringdown-Secret"/>
          <action application="set" data="park_after_bridge=true"/>
          <action application="set" data="bridge_filter_dtmf=true"/>
          <!-- Lets a later offer bring RFC 4733 events that the first one lacked. -->
          <action application="set" data="rtp_liberal_dtmf=true"/>
          <action application="set" data="rtp_info_when_no_2833=false"/>
          <action application="set" data="disable_rtp_auto_adjust=true"/>
          <!-- The gateway answers over the socket, so it has the channel in hand during ICE and DTLS. -->
          <action application="socket" data="${sip_h_X-esl-outbound} async full"/>
          <anti-action application="respond" data="403"/>
        </condition>
      </extension>
    </context>
  </section>
</document>
