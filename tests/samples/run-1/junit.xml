<?xml version='1.0' encoding='utf-8'?>
<testsuites name="ksconform" time="2.9">
  <testsuite name="ksconform test camera" tests="6" failures="1" errors="0" skipped="0">
    <properties>
      <property name="seed" value="1" />
      <property name="OS" value="Windows 10 (Wine)" />
      <property name="Python" value="3.11.9, 64-bit" />
      <property name="adapter" value="ioctl" />
      <property name="instance id" value="ROOT\CAMERA\0000" />
      <property name="driver version" value="1.2.3.4" />
      <property name="driver provider" value="ksconform" />
      <property name="SHA-256 of ksconform.sys" value="9e3ee3ed036d5d3f137902113c360c1cb705b97028d1beaa19898826d11ea580" />
      <property name="Windows version" value="6.1.7601" />
      <property name="privacy setting" value="allowed" />
      <property name="GET form" value="with COPYPAYLOAD" />
      <property name="Device MFT" value="none" />
      <property name="profiles from" value="the registry; those published from the kernel cannot be read" />
      <property name="cameras found" value="ksconform test camera" />
      <property name="in use" value="no" />
    </properties>
    <testcase classname="ksconform test camera.Photo max frame rate" name="M-2 max-rate-version KSPROPERTY_CAMERACONTROL_EXTENDED_PHOTOMAXFRAMERATE">
      <failure message="M-2 failed on KSPROPERTY_CAMERACONTROL_EXTENDED_PHOTOMAXFRAMERATE: max-rate-version">M-2 failed on KSPROPERTY_CAMERACONTROL_EXTENDED_PHOTOMAXFRAMERATE: max-rate-version
  rule      Version is 1.
  expected  Version=1
  observed  Version=2
  calls     GET PHOTOMAXFRAMERATE pin 2 &gt; 30/1, Version 2, Capability 0x8000000000000000
  source    https://learn.microsoft.com/windows-hardware/drivers/stream/ksproperty-cameracontrol-extended-photomaxframerate
  rerun     ksconform replay failures\M-2-PHOTOMAXFRAMERATE.jsonl</failure>
    </testcase>
    <testcase classname="ksconform test camera.Photo max frame rate" name="M-8 max-rate-completes KSPROPERTY_CAMERACONTROL_EXTENDED_PHOTOMAXFRAMERATE" />
    <testcase classname="ksconform test camera.Photo max frame rate" name="M-12 zero-lifts-the-cap KSPROPERTY_CAMERACONTROL_EXTENDED_PHOTOMAXFRAMERATE" />
    <testcase classname="ksconform test camera.Profile media info" name="MI-8 zero-rate-refuses-sequence" />
    <testcase classname="ksconform test camera.Profiles V1" name="V1-1 profile-list-form" />
    <testcase classname="ksconform test camera.Stream config caps" name="CC-13 output-limits-in-order data ranges" />
  </testsuite>
</testsuites>