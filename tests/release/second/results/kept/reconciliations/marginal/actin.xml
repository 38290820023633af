<?xml version="1.0" encoding="UTF-8"?>
<recPhylo xmlns="http://www.recg.org">
<spTree>
<phylogeny xmlns="http://www.recspeciestreexml.org" rooted="true">
<clade xmlns="http://www.phyloxml.org"><name>n1</name>
<clade><name>n5</name>
<clade><name>n7</name>
<clade><name>Cana</name>
</clade>
<clade><name>n8</name>
<clade><name>Alba</name>
</clade>
<clade><name>Brun</name>
</clade>
</clade>
</clade>
<clade><name>n6</name>
<clade><name>Fusca</name>
</clade>
<clade><name>Grisea</name>
</clade>
</clade>
</clade>
<clade><name>n2</name>
<clade><name>n4</name>
<clade><name>Lutea</name>
</clade>
<clade><name>Nigra</name>
</clade>
</clade>
<clade><name>n3</name>
<clade><name>Rubra</name>
</clade>
<clade><name>Viridis</name>
</clade>
</clade>
</clade>
</clade>
</phylogeny>
</spTree>
<recGeneTree>
<phylogeny xmlns="http://www.recgenetreexml.org" rooted="true">
<name>actin</name>
<clade><name>node1</name><eventsRec><speciation speciesLocation="n1" confidence="0.671000"/></eventsRec>
<clade><name>node3</name><branch_length>0.14565792</branch_length><eventsRec><speciation speciesLocation="n5" confidence="0.692000"/></eventsRec>
<clade><name>node7</name><branch_length>0.23138794</branch_length><eventsRec><speciation speciesLocation="n6" confidence="0.936000"/></eventsRec>
<clade><name>Fusca_1</name><branch_length>0.14038758</branch_length><eventsRec><leaf speciesLocation="Fusca"/></eventsRec>
</clade>
<clade><name>Grisea_1</name><branch_length>0.11214711</branch_length><eventsRec><leaf speciesLocation="Grisea"/></eventsRec>
</clade>
</clade>
<clade><name>node6</name><branch_length>0.070471215</branch_length><eventsRec><speciation speciesLocation="n7" confidence="0.507000"/></eventsRec>
<clade><name>node10</name><branch_length>0.36977507</branch_length><eventsRec><branchingOut speciesLocation="n8" confidence="0.405000"/></eventsRec>
<clade><name>Grisea_2</name><branch_length>0.041815853</branch_length><eventsRec><transferBack destinationSpecies="Grisea"/><leaf speciesLocation="Grisea"/></eventsRec>
</clade>
<clade><name>node12</name><branch_length>0.038385034</branch_length><eventsRec><speciation speciesLocation="n8" confidence="0.647000"/></eventsRec>
<clade><name>Alba_1</name><branch_length>1e-06</branch_length><eventsRec><leaf speciesLocation="Alba"/></eventsRec>
</clade>
<clade><name>Brun_2</name><branch_length>0.063063512</branch_length><eventsRec><leaf speciesLocation="Brun"/></eventsRec>
</clade>
</clade>
</clade>
<clade><name>node9</name><branch_length>1e-06</branch_length><eventsRec><duplication speciesLocation="Cana" confidence="0.563000"/></eventsRec>
<clade><name>Cana_2</name><branch_length>0.1571085</branch_length><eventsRec><leaf speciesLocation="Cana"/></eventsRec>
</clade>
<clade><name>node11</name><branch_length>0.070591652</branch_length><eventsRec><branchingOut speciesLocation="Cana" confidence="0.508000"/></eventsRec>
<clade><name>Brun_1</name><branch_length>0.12298649</branch_length><eventsRec><transferBack destinationSpecies="Brun"/><leaf speciesLocation="Brun"/></eventsRec>
</clade>
<clade><name>Cana_1</name><branch_length>0.120517</branch_length><eventsRec><leaf speciesLocation="Cana"/></eventsRec>
</clade>
</clade>
</clade>
</clade>
</clade>
<clade><name>node2</name><branch_length>0.14565792</branch_length><eventsRec><speciation speciesLocation="n2" confidence="0.851000"/></eventsRec>
<clade><name>node5</name><branch_length>0.42319667</branch_length><eventsRec><speciation speciesLocation="n3" confidence="0.995000"/></eventsRec>
<clade><name>Rubra_1</name><branch_length>0.035077305</branch_length><eventsRec><leaf speciesLocation="Rubra"/></eventsRec>
</clade>
<clade><name>Viridis_1</name><branch_length>0.040449684</branch_length><eventsRec><leaf speciesLocation="Viridis"/></eventsRec>
</clade>
</clade>
<clade><name>node4</name><branch_length>0.22137747</branch_length><eventsRec><duplication speciesLocation="n4" confidence="0.375000"/></eventsRec><property ref="treemend:arose_in" datatype="xsd:string" applies_to="node">Lutea</property>
<clade><name>Lutea_2</name><branch_length>0.13862156</branch_length><eventsRec><leaf speciesLocation="Lutea"/></eventsRec>
</clade>
<clade><name>node8</name><branch_length>0.082323929</branch_length><eventsRec><speciation speciesLocation="n4" confidence="0.544000"/></eventsRec>
<clade><name>Lutea_1</name><branch_length>0.02814805</branch_length><eventsRec><leaf speciesLocation="Lutea"/></eventsRec>
</clade>
<clade><name>Nigra_1</name><branch_length>0.15081241</branch_length><eventsRec><leaf speciesLocation="Nigra"/></eventsRec>
</clade>
</clade>
</clade>
</clade>
</clade>
</phylogeny>
</recGeneTree>
</recPhylo>
