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
<clade><name>node1</name><eventsRec><speciation speciesLocation="n1" confidence="1.000000"/></eventsRec>
<clade><name>node3</name><branch_length>0.15352788</branch_length><eventsRec><speciation speciesLocation="n5" confidence="1.000000"/></eventsRec>
<clade><name>node7</name><branch_length>0.22385788</branch_length><eventsRec><speciation speciesLocation="n6" confidence="1.000000"/></eventsRec>
<clade><name>Fusca_1</name><branch_length>0.1400669</branch_length><eventsRec><leaf speciesLocation="Fusca"/></eventsRec>
</clade>
<clade><name>Grisea_1</name><branch_length>0.11362227</branch_length><eventsRec><leaf speciesLocation="Grisea"/></eventsRec>
</clade>
</clade>
<clade><name>node6</name><branch_length>0.054651636</branch_length><eventsRec><duplication speciesLocation="n7" confidence="1.000000"/></eventsRec>
<clade><name>node10</name><branch_length>0.055231483</branch_length><eventsRec><speciation speciesLocation="n7" confidence="1.000000"/></eventsRec>
<clade><name>edge20</name><eventsRec><speciation speciesLocation="n8" confidence="1.000000"/></eventsRec>
<clade><name>loss</name><eventsRec><loss speciesLocation="Alba" confidence="1.000000"/></eventsRec></clade>
<clade><name>Brun_1</name><branch_length>0.12489044</branch_length><eventsRec><leaf speciesLocation="Brun"/></eventsRec>
</clade>
</clade>
<clade><name>Cana_1</name><branch_length>0.12111887</branch_length><eventsRec><leaf speciesLocation="Cana"/></eventsRec>
</clade>
</clade>
<clade><name>node9</name><branch_length>0.082394438</branch_length><eventsRec><speciation speciesLocation="n7" confidence="1.000000"/></eventsRec>
<clade><name>Cana_2</name><branch_length>0.10105724</branch_length><eventsRec><leaf speciesLocation="Cana"/></eventsRec>
</clade>
<clade><name>node11</name><branch_length>0.33020359</branch_length><eventsRec><speciation speciesLocation="n8" confidence="1.000000"/></eventsRec>
<clade><name>Brun_2</name><branch_length>0.04742553</branch_length><eventsRec><leaf speciesLocation="Brun"/></eventsRec>
</clade>
<clade><name>node12</name><branch_length>0.015588542</branch_length><eventsRec><branchingOut speciesLocation="Alba" confidence="1.000000"/></eventsRec>
<clade><name>Alba_1</name><branch_length>1e-06</branch_length><eventsRec><leaf speciesLocation="Alba"/></eventsRec>
</clade>
<clade><name>Grisea_2</name><branch_length>0.079777868</branch_length><eventsRec><transferBack destinationSpecies="Grisea"/><leaf speciesLocation="Grisea"/></eventsRec>
</clade>
</clade>
</clade>
</clade>
</clade>
</clade>
<clade><name>node2</name><branch_length>0.15352788</branch_length><eventsRec><speciation speciesLocation="n2" confidence="1.000000"/></eventsRec>
<clade><name>node5</name><branch_length>0.42441064</branch_length><eventsRec><speciation speciesLocation="n3" confidence="1.000000"/></eventsRec>
<clade><name>Rubra_1</name><branch_length>0.03375727</branch_length><eventsRec><leaf speciesLocation="Rubra"/></eventsRec>
</clade>
<clade><name>Viridis_1</name><branch_length>0.042263486</branch_length><eventsRec><leaf speciesLocation="Viridis"/></eventsRec>
</clade>
</clade>
<clade><name>node4</name><branch_length>0.22219397</branch_length><eventsRec><speciation speciesLocation="n4" confidence="0.500000"/></eventsRec>
<clade><name>Lutea_2</name><branch_length>0.14131563</branch_length><eventsRec><leaf speciesLocation="Lutea"/></eventsRec>
</clade>
<clade><name>node8</name><branch_length>0.081129564</branch_length><eventsRec><branchingOut speciesLocation="Nigra" confidence="0.500000"/></eventsRec>
<clade><name>Lutea_1</name><branch_length>0.027858797</branch_length><eventsRec><transferBack destinationSpecies="Lutea"/><leaf speciesLocation="Lutea"/></eventsRec>
</clade>
<clade><name>Nigra_1</name><branch_length>0.15280335</branch_length><eventsRec><leaf speciesLocation="Nigra"/></eventsRec>
</clade>
</clade>
</clade>
</clade>
</clade>
</phylogeny>
</recGeneTree>
</recPhylo>
