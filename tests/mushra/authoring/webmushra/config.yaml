# Written for these tests, with the habits of real configurations.
testname: Codecs: round 2
testId: codecs_2
bufferSize: 1024
stopOnErrors: true
showButtonPreviousPage: true
language: de
remoteService: service/write.php

pages:
    - type: generic
      id: hello
      name: Hello
      content: Please note: <b>headphones</b> are needed.<br/><br/>It takes <span style="color: #c00">ten</span> minutes.
    - type: consent
      name: Your data
      mustConsent: true
      content: '<p>We store:</p>
      <ul><li>your ratings</li><li>your age</li></ul>
      <p>See <a href="https://example.org/privacy" onclick="track()">our policy</a>.</p>'
    - type: volume
      name: Volume
      content: Make it comfortable. <img src="design/knob.png"><script>alert(1)</script>
      stimulus: configs/resources/audio/bell_ref.wav
      defaultVolume: 0.4
    - type: mushra
      id: warmup
      name: Practice
      content: Try the sliders.
      enableLooping: true
      showWaveform: true
      randomize: false
      showConditionNames: true
      reference: configs/resources/audio/bell_ref.wav
      stimuli:
          rough: configs/resources/audio/bell_a.wav
    - type: generic
      name: Ready?
      content: >
        Now it counts.
        Remember: there are no wrong answers.
    -
        - random
        - type: mushra
          id: 007
          name: Quality
          content: Rate the <i>overall</i> quality.
          enableLooping: true
          showWaveform: true
          strict: false
          createAnchor35: true
          createAnchor70: true
          reference: configs/resources/audio/bell_ref.wav
          stimuli:
              no: configs/resources/audio/bell_a.wav
              1e3: configs/resources/audio/bell_b.wav
        -
            - type: generic
              name: Speech
              content: "Two" speakers follow.
            - type: mushra
              id: speech
              name: Quality
              content: Rate the <i>overall</i> quality.
              enableLooping: true
              showWaveform: true
              createAnchor35: true
              createAnchor70: true
              reference: /configs/resources/audio/her%20voice_ref.wav
              stimuli:
                  no: configs\resources\audio\her voice_a.wav
                  1e3: ./configs/resources/audio/her voice_b.wav  # the newer codec
            - type: mushra
              id: speech
              name: Quality
              content: Rate the <i>overall</i> quality.
              enableLooping: true
              showWaveform: false
              createAnchor35: true
              sliderColour: green
              reference: configs/resources/audio/his_ref.wav
              stimuli:
                  no: configs/resources/audio/his_a.wav
        - type: bs1116
          id: subtle
          name: Small impairments
    - type: finish
      name: Done
      content: Thanks!
      popupContent: You may close this tab.
      showResults: true
      writeResults: true
      questionnaire:
          - type: number
            name: age
            label: Age:
            min: 16
            max: 99
            default: 25
          - type: likert
            name: trained
            label: Have you done this <b>before</b>?
            response:
              - value: 1
                label: Yes
                img: design/tick.png
              - value: 0
                label: No
          - type: text
            label: Headphones
            optional: true
          - type: long_text
            name: comment
            label: Anything else?
            optional: true
          - type: slider
            name: mood
