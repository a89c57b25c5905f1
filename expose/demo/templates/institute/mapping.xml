<?xml version="1.0" encoding="UTF-8"?>
{% set vocabulary = "institute/tidewrack.ttl" | url %}
<rdf:RDF xmlns:rdf="http://www.w3.org/1999/02/22-rdf-syntax-ns#"
    xmlns:rdfs="http://www.w3.org/2000/01/rdf-schema#"
    xmlns:owl="http://www.w3.org/2002/07/owl#"
    xmlns:cowl="http://www.cowl.org/">
  <cowl:Mapping>
    <rdfs:comment>The Tidewrack Institute, as a university sees it.</rdfs:comment>
    <cowl:sourceOntology><owl:Ontology rdf:about="{{ vocabulary }}"/></cowl:sourceOntology>
    <cowl:targetOntology><owl:Ontology rdf:about="urn:shoe:university-ont"/></cowl:targetOntology>
    {% for sort, source, bridge, target in [
      ("owl:Class", "Fellow", "Into", "university-ont#Faculty"),
      ("owl:Class", "Trainee", "Into", "university-ont#GraduateStudent"),
      ("owl:Class", "Memo", "Into", "university-ont#TechnicalReport"),
      ("owl:Class", "Director", "Compatible", "university-ont#Chair"),
      ("owl:Class", "Technician", "Incompatible", "university-ont#Faculty"),
      ("rdf:Property", "writtenBy", "Into", "general-ont#author"),
      ("rdf:Property", "called", "Equivalent", "base-ontology#name"),
    ] %}
    <cowl:bridgeRule>
      <cowl:{{ bridge }}>
        <cowl:source><{{ sort }} rdf:about="{{ vocabulary }}#{{ source }}"/></cowl:source>
        <cowl:target><{{ sort }} rdf:about="urn:shoe:{{ target }}"/></cowl:target>
      </cowl:{{ bridge }}>
    </cowl:bridgeRule>
    {% endfor %}
  </cowl:Mapping>
</rdf:RDF>
